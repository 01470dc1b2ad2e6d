#pragma once

#include <vector>

#include "islanding/proof/clauses.hpp"
#include "islanding/proof/connectivity.hpp"
#include "islanding/proof/surplus_limits.hpp"
#include "islanding/proof/variable_order.hpp"
#include "islanding/search/budget.hpp"

namespace gridsplit {

/// An exact search for a split whose imbalance is below a limit. It places one node after another and deduces what
/// follows. From each dead end it learns a clause that names only the placements to blame, as SAT solvers do
/// (Marques-Silva and Sakallah, 1999). So it does not repeat a failure in one corner of the grid for each way of
/// splitting the rest.
class LearningSearch {
 public:
  enum class Result : std::uint8_t { found, none_exists, unfinished };

  /// The graph must have a valid split, and at most max_groups_in_set groups.
  explicit LearningSearch(const Graph& graph);
  LearningSearch(const LearningSearch&) = delete;
  LearningSearch& operator=(const LearningSearch&) = delete;

  /// Makes the search try each node's island in this split first.
  void guide(const Labels& split);

  /// Goes on until it has a result, or the budget's stage ends or its work reaches `end_work`. What it has learnt
  /// serves the next call, so the limit must not rise.
  Result find_below(double limit_mw, Budget& budget, std::int64_t end_work);
  /// The split last found.
  [[nodiscard]] const Labels& split() const { return split_; }

 private:
  void add_rule(std::vector<Literal> literals);
  void add_node_rules(Node node, const std::vector<Node>& roots);
  bool propagate();
  bool decide();
  double read_split();
  void return_to(int level);
  void restart();

  bool learn_from_conflict();
  void explain(Literal implied, Reason reason, std::vector<Literal>& causes);
  void resolve_to_one_cause();
  void drop_redundant_causes();
  bool is_redundant(Literal literal, int depth);

  const Graph& graph_;
  std::int64_t steps_ = 0;  // Of a few nanoseconds each, not yet charged to the budget.
  Trail trail_;
  Clauses clauses_;
  Connectivity connectivity_;
  SurplusLimits surplus_limits_;
  VariableOrder order_;
  std::vector<Literal> preferred_;  // By variable: its last value, or after a restart that of the guide.
  std::vector<Literal> guide_;
  Labels split_;
  double limit_mw_ = unlimited;
  int restarts_ = 0;
  int conflicts_until_restart_ = 0;
  int times_forgotten_ = 0;

  std::vector<Literal> causes_;
  std::vector<Literal> scratch_;
  std::vector<Literal> learnt_;
  std::vector<std::uint8_t> marks_;
  std::vector<int> marked_;
};

}  // namespace gridsplit
