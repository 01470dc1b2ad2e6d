#include "problem_options.hpp"

#include "values.hpp"

namespace gridsplit::cli {

void add_scoring_options(Options& options, Problem& problem) {
  options.choice("--losses", "Charge the grid's surplus to the loads (default), or not", problem.losses,
                 {Losses::spread, Losses::ignore});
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

void add_search_options(Options& options, SolveOptions& search) {
  options.choice("--algorithm", "Ours, or the paper's plain tabu search", search.algorithm,
                 {Algorithm::standard, Algorithm::paper});
  options.value("--tolerance", "MW", "Imbalance to give up for fewer branches (default 0.01 % of generation)",
                [&search](Text text) { search.tolerance_mw = parse_megawatts(text); });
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
