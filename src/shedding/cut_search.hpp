#pragma once

#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "grid/stopwatch.hpp"
#include "relief/cut_relief.hpp"
#include "shedding/cut_annealing.hpp"

namespace gridsplit {

/// Searches for the cut that loses the least load once it is secured. In each round, many splits are improved on an
/// estimate, the best few are secured, the estimate learns from that, and they are improved and secured again.
class CutSearch {
 public:
  /// `base_plan` is valid, and is among the starts. No cut loses less than `bound_mw`. The time limit counts on the
  /// stopwatch.
  CutSearch(const Grid& grid, const Plan& base_plan, const Securing& securing, double bound_mw,
            const SolveOptions& options, const Stopwatch& stopwatch);

  /// Secures at least one cut, unless it is interrupted.
  void run();
  /// The best cut so far, after the first stage of securing.
  [[nodiscard]] std::optional<CutRelief>& best() { return best_; }

 private:
  void run_round(double effort, int breadth);
  std::vector<EstimatedSplit> find_starts(int count, int flows);
  void anneal_all(std::vector<EstimatedSplit>& splits, int flows);
  void secure_all(std::vector<EstimatedSplit>& splits);
  void secure_base_plan();
  bool offer(CutRelief& relief);
  [[nodiscard]] double max_loss_mw() const;
  [[nodiscard]] bool is_late() const;
  [[nodiscard]] bool has_met_bound() const;
  void in_parallel(std::size_t count, const std::function<void(std::size_t)>& job) const;

  const Plan& base_plan_;
  const Securing& securing_;
  double weighted_bound_mw_;
  const SolveOptions& options_;
  const Stopwatch& stopwatch_;
  SheddingProblem problem_;
  Random random_;
  int threads_;
  int starts_made_ = 0;
  double securing_s_;  // How long the first stage of securing has taken at most, or is expected to.
  std::set<Labels> secured_splits_;
  std::optional<CutRelief> best_;
  std::optional<EstimatedSplit> best_split_;
  bool best_loses_protected_load_ = false;
};

}  // namespace gridsplit
