#pragma once

#include <cstdint>

#include "islanding/bounds/branch_and_bound.hpp"
#include "islanding/search/annealing.hpp"

namespace gridsplit {

/// The most work for each stage of one search. A limit that the user sets is shared out among the stages instead.
struct StageWork {
  std::int64_t opening = 0;
  std::int64_t exact = 0;
  std::int64_t branch_and_bound = 0;
  std::int64_t further_balancing = 0;
  std::int64_t saving = 0;
};

/// One run of the default search, with its own budget and random numbers. Its stages are called in this order.
class SingleSearch {
 public:
  SingleSearch(const JunctionGraph& junctions, const Split& first_split, const SearchGoal& goal, const Budget& budget,
               const StageWork& work, int tenure, std::uint64_t seed);

  /// A short search for balance, which is all that most problems need.
  void open();
  /// Runs the exact methods, where the graph is small enough for the budget.
  Proof prove();
  /// Goes on if the objective is still above the bound.
  void balance_further();
  /// Saves branches, and finds the alternatives if they are wanted.
  void finish();

  [[nodiscard]] BestSplits& best_splits() { return best_splits_; }
  [[nodiscard]] const Budget& budget() const { return budget_; }

 private:
  void begin_stage(double share_of_limit, std::int64_t work_without_limit);
  [[nodiscard]] double balancing_share() const;

  const Graph& graph_;
  const Labels& first_split_;
  StageWork work_;
  bool saves_branches_;  // An objective with cut costs and no tolerance has hardly any ties for that to settle.
  Budget budget_;
  Random random_;
  BestSplits best_splits_;
  Annealing annealing_;
};

}  // namespace gridsplit
