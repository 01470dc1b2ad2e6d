#pragma once

#include <optional>
#include <set>
#include <vector>

#include "gridsplit/islanding.hpp"

namespace gridsplit {

/// Good cuts of one problem, each unlike those before. Power that flowed over a cut must find another way or be shed,
/// so besides the problem's own best they weigh imbalance against disruption in several proportions.
class CandidateCuts {
 public:
  static constexpr int most_tries = 16;

  CandidateCuts(const Grid& grid, const Problem& problem, const SolveOptions& options);

  /// What solve() gives. The others come only if it is valid.
  [[nodiscard]] const Plan& own() const { return own_; }
  /// Scored by the problem's own terms. Nothing where this try found no new cut.
  std::optional<Plan> other(int try_number);

 private:
  bool is_new(const Plan& plan);

  const Grid& grid_;
  const SolveOptions& options_;
  Plan own_;
  std::set<std::vector<int>> seen_;
};

}  // namespace gridsplit
