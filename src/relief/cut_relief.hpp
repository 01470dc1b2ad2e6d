#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "relief/dark_parts.hpp"
#include "relief/island/few_orders.hpp"
#include "relief/securing.hpp"
#include "relief/verdict.hpp"

namespace gridsplit {

/// Secures one cut in two stages. The first finds the least load to lose, which is all that it takes to compare cuts.
/// The second makes the orders few, and checks them.
class CutRelief {
 public:
  /// The plan must be valid, and of the grid that `securing` was made for.
  CutRelief(const Securing& securing, Plan plan);

  /// Where the loss would clearly be more than `max_loss_mw`, weighted by priority, it may give up and return false.
  bool find_least_loss(double max_loss_mw = unlimited);
  /// The load that is shed or dark, each MW times its priority.
  [[nodiscard]] double weighted_loss_mw() const;
  [[nodiscard]] bool loses_protected_load() const;
  /// The split grid under the orders, with its solved voltages.
  [[nodiscard]] Grid grid_under_orders() const;
  /// The linear programs of the first stage, each times its buses. Unlike the time, it repeats exactly.
  [[nodiscard]] std::int64_t work() const { return work_; }
  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const DarkParts& dark_parts() const { return dark_; }

  /// The plan with Plan::secure.
  Plan secured_plan();
  /// Makes secured_plan() quick, and leaves its orders many.
  void stop_thinning() { thins_ = false; }

 private:
  // An island, or a piece of one that a dark part has cut off.
  struct LivePart {
    Network network;
    const SheddingRules* rules;
    std::optional<IslandOrders> orders;
    std::optional<OperatingPoint> thinned;
    int verdicts = 0;  // How often its orders have been checked and found wanting.
  };

  void find_live_parts();
  bool relieve(LivePart& part, double max_shed_mw);
  void give_up_around_trouble();
  void thin(LivePart& part) const;
  void answer_bad_verdict(LivePart& part, const OrdersVerdict& verdict) const;

  const Securing* securing_;
  Plan plan_;
  DarkParts dark_;
  Grid split_;   // With the dark parts cut off.
  Grid before_;  // The same, with each plant holding the voltage that it had before the split.
  std::vector<LivePart> parts_;
  std::int64_t work_ = 0;
  int times_given_up_ = 0;
  bool thins_ = true;
};

}  // namespace gridsplit
