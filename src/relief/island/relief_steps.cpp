#include "relief/island/relief_steps.hpp"

#include <algorithm>
#include <cmath>

#include "flow/roots.hpp"

namespace gridsplit {
namespace {

// An order is worth this share of the island's load: 0.2 MW in 10,000.
constexpr double order_worth_share_of_load = 2e-5;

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

// On a line that feeds a load, the nose lies below the voltage by about this share of it, divided by its response to
// the set points. A careful step goes no nearer than where the response would be the maximum.
constexpr double nose_distance_share = 0.25;
constexpr double max_voltage_response = 10.0;
// It may always fall by this much, so that the floors leave room for the margins.
constexpr double least_allowed_fall_pu = 1e-3;

// The final corrections take short steps, for which the linearisation is nearly exact.
constexpr double correction_step_limit = 10;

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

ReliefSteps::ReliefSteps(const Grid& before, const Network& network, const SheddingRules& rules)
    : dispatch(before, network, rules), limits_(before, dispatch.network(), dispatch.newton()) {}

void ReliefSteps::linearise_afresh() {
  limits_.set_regulators(dispatch.regulators());
  limits_.linearise();
  warm_start.forget_basis();
  tolerances_.negligible_violation = max_negligible_violation;
  tolerances_.negligible_saving = initial_negligible_saving_per_node * dispatch.network().size() * redispatch_cost;
}

std::vector<double> ReliefSteps::voltage_floors_pu() {
  const std::vector<double> response = response_to_higher_setpoints(dispatch.newton());
  std::vector<double> floors_pu = dispatch.newton().vm_pu;
  for (std::size_t node = 0; node < floors_pu.size(); ++node) {
    const double room = 1 / std::max(response[2 * node + 1], 1.0) - 1 / max_voltage_response;
    floors_pu[node] -= std::max(nose_distance_share * room * floors_pu[node], least_allowed_fall_pu);
  }
  return floors_pu;
}

std::optional<ReliefStep> ReliefSteps::find_step(const std::vector<Control>& controls) {
  if (!dispatch.newton().linearise()) return std::nullopt;
  if (is_careful) limits_.set_voltage_floors(voltage_floors_pu());
  std::optional<ReliefStep> step = find_relief_step(limits_, controls, tolerances_, warm_start);
  if (is_careful) limits_.set_voltage_floors({});
  return step;
}

bool ReliefSteps::take(const ReliefStep& step) {
  const std::vector<double> voltage_step = limits_.voltage_step(dispatch.controls(), step.values);
  const bool solved =
      is_careful ? dispatch.move_carefully_to(step.values, voltage_step) : dispatch.move_to(step.values, voltage_step);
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

}  // namespace gridsplit
