#include "problem_options.hpp"

#include "values.hpp"

namespace gridsplit::cli {

void add_scoring_options(Options& options, Problem& problem) {
  options.choice("--losses", "Charge losses to the loads (default), not at all, or as in the AC power flow",
                 problem.losses, {Losses::spread, Losses::ignore, Losses::flow});
  options.repeated("--outage", "A-B,...", "Branches that the fault has already opened",
                   [&problem](Text text) { append_branches(text, problem.outages); });
}

void add_constraint_options(Options& options, Problem& problem) {
  options.repeated("--keep", "A-B,...", "Branches that must not be tripped",
                   [&problem](Text text) { append_branches(text, problem.kept); });
  options.flag("--keep-transformers", "Trip no transformer", problem.keeps_transformers);
  options.value("--max-tripped", "N", "Trip at most this many branches",
                [&problem](Text text) { problem.max_tripped = count_of<int>(text); });
}

void add_objective_options(Options& options, Problem& problem) {
  options.choice("--objective", "What to minimise (default imbalance)", problem.objective,
                 {Objective::imbalance, Objective::disruption, Objective::weighted});
  options.value("--weights", "I,D,B", "Of imbalance, disruption and each branch in `weighted` (default 1,1,0)",
                [&problem](Text text) {
                  const std::vector<double> weights = parse_amounts(text);
                  if (weights.size() != 3) throw InputError("give three numbers: IMBALANCE,DISRUPTION,MW_PER_BRANCH");
                  problem.weights = {weights[0], weights[1], weights[2]};
                });
}

void add_secure_options(Options& options, SecureOptions& secure) {
  options.value("--reserve", "PERCENT", "How far units may rise, in % of their maximum (default 5)",
                [&secure](Text text) {
                  secure.reserve_percent =
                      parse_amount(text.ends_with('%') ? text.substr(0, text.size() - 1) : text, "a percentage");
                });
  options.value("--max-angle", "DEG", "Across a branch without a limit of its own (default 45)",
                [&secure](Text text) { secure.max_angle_deg = parse_amount(text, "a number of degrees"); });
  options.repeated("--priority", "BUS,...=N", "A MW shed at these buses counts N times", [&secure](Text text) {
    const std::size_t sign = text.find('=');
    if (sign == std::string::npos) throw InputError(fmt::format("'{}' is not a priority such as 3,4=10", text));
    for (const BusNumber bus : parse_buses(text.substr(0, sign)))
      secure.priorities[bus] = parse_amount(text.substr(sign + 1), "a priority");
  });
  options.repeated("--protect", "BUS,...", "Shed no load at these buses", [&secure](Text text) {
    for (const BusNumber bus : parse_buses(text)) secure.priorities[bus] = unlimited;
  });
}

void add_search_options(Options& options, SolveOptions& search) {
  options.choice("--algorithm", "Ours, or the paper's plain tabu search", search.algorithm,
                 {Algorithm::standard, Algorithm::paper});
  options.value("--tolerance", "MW", "Imbalance to give up for fewer branches (default 0.01 % of generation)",
                [&search](Text text) { search.tolerance_mw = parse_amount(text, "a number of MW"); });
  options.value("--time-limit", "D", "Search for this long: 5ms, 0.7s",
                [&search](Text text) { search.time_limit_s = parse_duration_s(text); });
  options.value("--iterations", "N", "Search for this many moves",
                [&search](Text text) { search.iterations = count_of<std::int64_t>(text); });
  options.value("--tenure", "L", "Moves for which a moved bus stays put (default 7)",
                [&search](Text text) { search.tenure = count_of<int>(text); });
  options.value("--seed", "N", "The same seed gives the same plan (default 1)",
                [&search](Text text) { search.seed = count_of<std::uint64_t>(text); });
  options.value("--threads", "N", "Searches to run side by side (default 1)",
                [&search](Text text) { search.threads = count_of<int>(text); });
}

}  // namespace gridsplit::cli
