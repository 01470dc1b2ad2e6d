#pragma once

#include "gridsplit/plan.hpp"
#include "options/table.hpp"
#include "options/value_text.hpp"

namespace gridsplit {

/// As a share of generation: an imbalance this small is not worth tripping another branch.
inline constexpr double default_tolerance_share = 1e-4;
/// Far above any machine's cores: it stops a mistyped number from exhausting the system.
inline constexpr int max_threads = 1024;

inline void parse_weights(std::string_view text, Weights& weights) {
  const std::vector<double> numbers = parse_amounts(text, 3, "three numbers: IMBALANCE,DISRUPTION,MW_PER_BRANCH");
  weights = {numbers[0], numbers[1], numbers[2]};
}

inline void check_weights(const Problem& problem) {
  constexpr double max_weight = 1e6;  // Beyond it, the other terms would be lost in the rounding of the sum.
  const auto is_weight = [](double weight) { return weight >= 0 && weight <= max_weight; };
  const auto [imbalance, disruption, mw_per_branch] = problem.weights;
  if (!is_weight(imbalance) || !is_weight(disruption) || !is_weight(mw_per_branch) ||
      imbalance + disruption + mw_per_branch == 0) {
    throw InputError("the weights must be from 0 to a million, and not all 0");
  }
}

/// A plan saves every one of these. It saves a list of branch names as the branches that they stand for.
template <>
inline auto option_table<Problem>() {
  constexpr Weights usual;
  const auto objective = Option(&Problem::objective, "objective").flag("--objective", "", "What to minimise");
  return std::tuple{
      Option(&Problem::losses, "losses")
          .flag("--losses", "", "Charge losses to the loads, not at all, or as in the AC power flow")
          .also_for(TakenBy::evaluate),
      Option(&Problem::outages, "outages")
          .flag("--outage", "A-B,...", "Branches that the fault has already opened")
          .also_for(TakenBy::evaluate)
          .saved_in(&Plan::outages),
      Option(&Problem::kept, "keep")
          .flag("--keep", "A-B,...", "Branches that must not be tripped")
          .also_for(TakenBy::evaluate)
          .also_for(TakenBy::defend)
          .saved_in(&Plan::kept),
      Option(&Problem::keeps_transformers, "keep_transformers")
          .flag("--keep-transformers", "", "Trip no transformer")
          .also_for(TakenBy::evaluate)
          .also_for(TakenBy::defend),
      Option(&Problem::max_tripped, "max_tripped")
          .flag("--max-tripped", "N", "Trip at most this many branches")
          .limits("the most branches to trip", not_negative)
          .also_for(TakenBy::evaluate)
          .also_for(TakenBy::defend),
      objective,
      Option(&Problem::weights, "weights")
          .flag("--weights", "I,D,B",
                fmt::format("Of imbalance, disruption and each branch in `weighted` (default {:g},{:g},{:g})",
                            usual.imbalance, usual.disruption, usual.mw_per_branch),
                parse_weights)
          .rule(check_weights)
          .only_with(objective, Objective::weighted),
  };
}

template <>
inline auto option_table<SolveOptions>() {
  return std::tuple{
      Option(&SolveOptions::algorithm, "algorithm")
          .flag("--algorithm", "", "Ours (default), or the paper's plain tabu search")
          .saved_in(&SearchRecord::algorithm),
      Option(&SolveOptions::seed, "seed")
          .flag("--seed", "N", "The same seed gives the same plan")
          .also_for(TakenBy::defend)
          .saved_in(&SearchRecord::seed),
      Option(&SolveOptions::tenure, "tenure")
          .flag("--tenure", "L", "Moves for which a moved bus stays put")
          .limits("the tenure", not_negative)
          .saved_in(&SearchRecord::tenure),
      Option(&SolveOptions::tolerance_mw, "tolerance_mw")
          .flag("--tolerance", "MW",
                fmt::format("Imbalance to give up for fewer branches (default {:g} % of generation)",
                            100 * default_tolerance_share))
          .limits("the tolerance", finite_and_not_negative)
          .saved_in(&SearchRecord::tolerance_mw),
      Option(&SolveOptions::time_limit_s, "time_limit_s")
          .flag("--time-limit", "D", "Search for this long: 5ms, 0.7s")
          .limits("the time limit", finite_and_not_negative),
      Option(&SolveOptions::iterations, "iterations")
          .flag("--iterations", "N", "Search for this many moves")
          .limits("the number of iterations", not_negative),
      Option(&SolveOptions::threads, "threads")
          .flag("--threads", "N", "Searches to run side by side")
          .limits("the number of threads", from_to(1, max_threads)),
      Option(&SolveOptions::alternatives, "alternatives")
          .flag("--alternatives", "", "Also list the plans that trip fewer branches"),
  };
}

}  // namespace gridsplit
