#pragma once

#include <optional>
#include <vector>

#include "relief/island/dispatch.hpp"
#include "relief/program/relief_step.hpp"

namespace gridsplit {

/// A linear program that leaves more violation than this cannot keep the limits within its step limits.
inline constexpr double infeasible_violation = 1e-3;
/// A smaller violation in the AC power flow counts as none. It is below what the final verdict tolerates.
inline constexpr double violation_tolerance = 5e-5;
/// Less shedding than this is rounding error.
inline constexpr double shed_tolerance_mw = 5e-5;
/// Shedding is cheaper in the final corrections, as a little of it can replace a large move of other controls, which
/// would bring new error.
inline constexpr double correction_shed_cost_share = 0.1;

/// What one order costs, in the units of Control::cost: it must save a small share of the island's load.
double cost_of_an_order(const Grid& grid, const Network& network);

/// The controls for a final correction, whose cost is the distance from their present values. The smallest change
/// removes the remaining linearisation error fastest.
std::vector<Control> correction_controls(std::vector<Control> controls);

/// Sequential linear programming on one island: each step is a linear program, followed by an AC power flow.
class ReliefSteps {
 public:
  ReliefSteps(const Grid& before, const Network& network, const SheddingRules& rules);

  /// Call it after any change to the dispatch but a step.
  void linearise_afresh();
  /// `controls` are the dispatch's, perhaps with other costs and bounds. Returns nothing if the solver fails.
  std::optional<ReliefStep> find_step(const std::vector<Control>& controls);
  /// Returns whether the power flow has a solution after it.
  bool take(const ReliefStep& step);
  /// Sets how exactly the next step is solved, given the change of cost that no longer matters.
  void set_tolerances(const ReliefStep& last_step, double negligible_cost, bool is_correcting);

  /// The largest violation in the AC power flow, or 0 if all limits are kept.
  [[nodiscard]] double worst_violation() const;
  /// A smaller change of the cost than this is not worth another step.
  [[nodiscard]] double cost_tolerance() const;
  [[nodiscard]] const LinearisedLimits& limits() const { return limits_; }

  /// Every step starts from an operable solution, and ends at one. Near the nose of a PV curve, that takes more steps.
  bool is_careful = false;
  Dispatch dispatch;
  WarmStart warm_start;

 private:
  [[nodiscard]] std::vector<double> voltage_floors_pu();

  LinearisedLimits limits_;
  StepTolerances tolerances_;
};

}  // namespace gridsplit
