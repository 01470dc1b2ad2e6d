#pragma once

#include <cstdint>
#include <vector>

#include "islanding/search/best_splits.hpp"
#include "islanding/search/cut_placer.hpp"
#include "islanding/search/search_state.hpp"

namespace gridsplit {

/// Turns the promising states of a search on junctions into splits of the full graph, and offers them to the best
/// splits. Placing the cuts costs as much as several perturbations. So it gets only a share of the work, and meanwhile
/// the best candidate waits.
class Candidates {
 public:
  Candidates(const JunctionGraph& junctions, const SearchState& state, BestSplits& best_splits);

  /// Call it whenever the moves have left a valid split.
  void consider();
  /// Places the waiting candidate, if there is one.
  void place();
  void place_if_affordable();

  /// What has happened since the last call.
  struct Report {
    double least_objective_mw = unlimited;  ///< With the slack used at will, among the states within the branch limit.
    bool placed_on_target = false;
    bool placed_off_target = false;  ///< Although its slack promised the target.
  };
  Report take_report() { return std::exchange(report_, {}); }

  /// The best splits' tolerance, but never zero.
  const double tolerance_mw;

 private:
  struct Candidate {
    Labels labels;
    std::vector<double> surpluses_mw;
    double objective_mw = unlimited;  // While none is waiting.
    double cut_cost_mw = 0;
    int cut_branches = 0;
    std::uint64_t hash = 0;
  };

  void keep_waiting(double objective_mw);
  std::uint64_t& placed_slot(std::uint64_t hash) { return placed_hashes_[hash % placed_hashes_.size()]; }

  const SearchState& state_;
  const Partition& partition_;
  BestSplits& best_splits_;
  CutPlacer placer_;
  Candidate waiting_;
  std::vector<std::uint64_t> placed_hashes_;
  std::int64_t placing_work_ = 0;
  Report report_;
};

}  // namespace gridsplit
