#include "relief/island/relief_steps.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

// An order is worth this share of the island's load: 0.2 MW in 10,000.
constexpr double order_worth_share_of_load = 2e-5;

// A smaller violation in the AC power flow counts as none. It is below what the final verdict tolerates.
constexpr double violation_tolerance = 5e-5;
// Violations below this share of the worst may be mere side effects of the attempt to remove it.
constexpr double troubled_share_of_worst = 0.3;

// Optimising ends when a step changes the cost by less than a share of it. Where load is shed, the share grows with the
// island's size: a small island's steps take almost no time, so it is taken closer to its optimum.
constexpr double cost_tolerance_share_per_node = 2e-5;
constexpr double min_cost_tolerance_share = 0.002;
constexpr double max_cost_tolerance_share = 0.03;
constexpr double cost_tolerance_share_without_shedding = 0.1;
// A change of this much shedding is never worth another step.
constexpr double cost_tolerance_shed_mw = 0.05;

// Wide margins absorb the linearisation's error and so end the search sooner. They are made as wide as this share of
// the cost tolerance pays for, up to the maximum.
constexpr double margin_cost_share = 0.3;
constexpr double max_margin_factor = 30;
constexpr double min_margin_cost = 1e-9;  // Avoids a division by 0 when no limit binds.

// A linear program may ignore violations that are small beside the present worst one, and savings that are small beside
// the cost tolerance. Larger values give smaller programs, but more steps.
constexpr double negligible_violation_share = 0.1;
constexpr double max_negligible_violation = 2;
constexpr double negligible_saving_share = 0.1;
constexpr double correction_saving_factor = 3;              // The final corrections do not aim at the least cost.
constexpr double initial_negligible_saving_per_node = 0.5;  // For the first step, which has no cost to go by.

// The final corrections take short steps, for which the linearisation is nearly exact. Shedding is cheaper in them, as
// a little of it can replace a large move of other controls, which would bring new error.
constexpr double correction_step_limit = 10;
constexpr double correction_shed_cost_share = 0.1;

}  // namespace

double cost_of_an_order(const Grid& grid, const Network& network) {
  double load_mw = 0;
  for (const BusIndex bus : network.buses) load_mw += std::max(grid.buses[bus].load_mw, 0.0);
  return shed_cost * order_worth_share_of_load * load_mw;
}

std::vector<Control> correction_controls(std::vector<Control> controls) {
  for (Control& control : controls) {
    control.base = control.value;
    control.step_limit = control.kind == Control::Kind::partial_trip || control.is_device() ? 0 : correction_step_limit;
    control.cost =
        control.kind == Control::Kind::load_shedding ? correction_shed_cost_share * control.cost : redispatch_cost;
  }
  return controls;
}

ReliefSteps::ReliefSteps(const Grid& before, const Network& network, const std::vector<double>& priorities)
    : dispatch(before, network, priorities), limits_(before, dispatch.network(), dispatch.newton()) {}

void ReliefSteps::linearise_afresh() {
  limits_.set_regulators(dispatch.regulators());
  limits_.linearise();
  warm_start.forget_basis();
  tolerances_.negligible_violation = max_negligible_violation;
  tolerances_.negligible_saving = initial_negligible_saving_per_node * dispatch.network().size() * redispatch_cost;
}

std::optional<ReliefStep> ReliefSteps::find_step(const std::vector<Control>& controls) {
  if (!dispatch.newton().linearise()) return std::nullopt;
  return find_relief_step(limits_, controls, tolerances_, warm_start);
}

bool ReliefSteps::take(const ReliefStep& step) {
  const bool solved = dispatch.move_to(step.values, limits_.voltage_step(dispatch.controls(), step.values));
  limits_.set_regulators(dispatch.regulators());
  limits_.linearise();
  return solved;
}

void ReliefSteps::set_tolerances(const ReliefStep& last_step, double negligible_cost, bool is_correcting) {
  const double affordable_factor = margin_cost_share * negligible_cost / (last_step.margin_cost + min_margin_cost);
  tolerances_ = {
      .margin_factor =
          last_step.violation > infeasible_violation ? 1 : std::clamp(affordable_factor, 1.0, max_margin_factor),
      .negligible_violation =
          is_correcting ? 0 : std::min(negligible_violation_share * worst_violation(), max_negligible_violation),
      .negligible_saving = negligible_saving_share * negligible_cost * (is_correcting ? correction_saving_factor : 1)};
  if (is_correcting) warm_start.forget_basis();
}

double ReliefSteps::worst_violation() const {
  double worst = dispatch.unbalanced_mw();
  for (const LimitConstraint& constraint : limits_.constraints()) {
    if (constraint.kind != LimitConstraint::Kind::balance)
      worst = std::max(worst, constraint.violation(constraint.value));
  }
  return worst < violation_tolerance ? 0 : worst;
}

double ReliefSteps::cost_tolerance() const {
  if (dispatch.weighted_shed_mw() < shed_tolerance_mw)
    return std::max(cost_tolerance_share_without_shedding * dispatch.cost(), redispatch_cost);
  const double share = std::clamp(cost_tolerance_share_per_node * dispatch.network().size(), min_cost_tolerance_share,
                                  max_cost_tolerance_share);
  return share * dispatch.cost() + cost_tolerance_shed_mw * shed_cost;
}

std::vector<int> ReliefSteps::troubled_nodes() const {
  std::vector<std::pair<double, const LimitConstraint*>> broken;
  for (const LimitConstraint& constraint : limits_.constraints()) {
    const double violation = constraint.violation(constraint.value);
    if (constraint.kind != LimitConstraint::Kind::balance && violation > violation_tolerance)
      broken.emplace_back(violation, &constraint);
  }
  std::ranges::sort(broken, std::greater());
  std::vector<int> nodes;
  for (const auto& [violation, constraint] : broken) {
    if (violation < troubled_share_of_worst * broken.front().first) break;
    const auto [first, second] = limits_.nodes_of(*constraint);
    nodes.push_back(first);
    if (second != first) nodes.push_back(second);
  }
  return nodes;
}

}  // namespace gridsplit
