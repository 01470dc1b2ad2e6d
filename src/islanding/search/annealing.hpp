#pragma once

#include <optional>

#include "islanding/rerouting/toll_routing.hpp"
#include "islanding/search/candidates.hpp"
#include "islanding/search/perturbation.hpp"
#include "islanding/search/single_moves.hpp"

namespace gridsplit {

/// The default search: simulated annealing on objective + price x branches, over the junctions. Each step perturbs the
/// split, repairs it, and keeps or undoes the result. Each public call may spend the rest of the budget's stage.
class Annealing {
 public:
  /// The first split is one of the full graph.
  Annealing(const JunctionGraph& junctions, const Labels& first_split, int tenure, BestSplits& best_splits,
            Budget& budget, Random& random);

  /// Seeks the least objective, and ends when that is within the tolerance of the bound.
  void seek_balance();
  /// From the best split so far, seeks one as good with fewer branches.
  void save_branches();
  /// Finds the alternatives, by searching from the best split so far towards ever fewer branches.
  void sweep_front();

 private:
  struct Cycle {
    int rounds;
    double share_before;  // Of the budget's stage.
    double work_per_round;
  };

  bool has_moves();
  void adopt_best();
  void descend();
  void reroute(bool even_if_worse);
  void run_balancing_cycle(double heat);
  void run_saving_cycle(double first_price_mw);
  [[nodiscard]] Cycle plan_cycle(double work_per_junction) const;
  double run_round(const Cycle& cycle, int round);
  void perturb_and_repair();
  void set_price(double price_mw);
  [[nodiscard]] bool trips_too_many() const;
  [[nodiscard]] bool is_far_above(double objective_mw) const;
  [[nodiscard]] bool is_mostly_imbalance() const;
  [[nodiscard]] double lowest_price_mw() const;

  const JunctionGraph& junctions_;
  BestSplits& best_splits_;
  Budget& budget_;
  SearchState state_;
  SingleMoves single_moves_;
  Perturbation perturbation_;
  Candidates candidates_;
  std::optional<TollRouting> toll_routing_;
  Labels labels_;  // A buffer.
  int balancing_cycles_ = 0;
  double least_promised_mw_ = unlimited;  // The least objective with the slack used at will.
};

}  // namespace gridsplit
