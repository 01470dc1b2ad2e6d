#include "relief/island/plant_regulation.hpp"

#include <algorithm>
#include <cmath>

#include "grid/topology.hpp"
#include "relief/limits.hpp"

namespace gridsplit {
namespace {

// A plant is minor if its reactive range is below both of these: in Mvar, and as a share of the grid's load.
constexpr double max_minor_range_mvar = 60;
constexpr double max_minor_range_share_of_load = 0.0025;
// A minor plant this near to where it would go by itself needs no order.
constexpr double negligible_minor_order_mvar = 0.05;
// The grid behind a branch gives way too, so a plant sees about this share of its admittance, and at most the maximum.
constexpr double felt_admittance_share = 0.5;
constexpr double max_felt_admittance_pu = 25;
// Each round switches minor plants at their limits. After the first ones none leaves a limit, so that they cannot
// cycle.
constexpr int max_switching_rounds = 12;
constexpr int switching_rounds_with_return = 8;

double minor_range_mvar(const Grid& grid) {
  double load_mw = 0;
  for (const Bus& bus : grid.buses) load_mw += exists(bus) ? std::max(bus.load_mw, 0.0) : 0;
  return std::min(max_minor_range_mvar, max_minor_range_share_of_load * load_mw);
}

double stiffness_mvar(const Grid& grid, const Network& network, int node) {
  double admittance_pu = 0;
  for (int at = network.pattern.row_start[node]; at < network.pattern.row_start[node + 1]; ++at) {
    if (network.pattern.column[at] != node)
      admittance_pu += std::min(felt_admittance_share * std::abs(network.admittance[at]), max_felt_admittance_pu);
  }
  return admittance_pu * grid.base_mva / per_mille;
}

// Whether the plant is set to hold a bus that is not on its own busbar.
bool is_on_remote_control(const Grid& grid, const Network& network, const Plant& plant,
                          const std::vector<int>& busbar_of) {
  return std::ranges::any_of(plant.units, [&](int index) {
    const Unit& unit = grid.units[index];
    if (!unit.forms_voltage || unit.regulated_bus_index < 0) return false;
    const auto target = std::ranges::find(network.buses, unit.regulated_bus_index);
    return target == network.buses.end() || busbar_of[target - network.buses.begin()] != busbar_of[plant.node];
  });
}

}  // namespace

PlantRegulation::PlantRegulation(const Grid& split, const Network& network, NewtonRaphson& newton,
                                 const std::vector<Control>& controls)
    : split_(split), network_(network), newton_(newton), plant_at_node_(network.size(), -1) {
  std::vector<std::string> ignored_warnings;
  plants_ = find_plants(split, network, ignored_warnings);
  states_.resize(plants_.size());
  for (int index = 0; index < std::ssize(plants_); ++index) plant_at_node_[plants_[index].node] = index;
  for (const Control& control : controls) {
    if (control.is_voltage_control() && plant_at_node_[control.node] >= 0) {
      states_[plant_at_node_[control.node]].is_fixed =
          control.kind == Control::Kind::voltage_setpoint && control.low == control.high;
    }
  }
  VoltageControl stated(split, network, plants_, newton.injection, ignored_warnings);
  std::vector<char> has_company(network.size());  // Its busbar has other regulators, or is held from afar.
  for (const VoltageControl::Regulator& regulator : stated.regulators()) {
    if (regulator.first_on_busbar >= 0) has_company[stated.regulators()[regulator.first_on_busbar].node] = 1;
  }
  const std::vector<int> busbar_of = busbars_of(network);
  const double max_range_mvar = minor_range_mvar(split);
  for (const VoltageControl::Regulator& regulator : stated.regulators()) {
    if (regulator.plant < 0 || !plants_[regulator.plant].regulates_voltage) continue;
    const Plant& plant = plants_[regulator.plant];
    PlantState& state = states_[regulator.plant];
    state.target_node = plant.node;
    state.target_pu = regulator.setpoint_pu;
    if (regulator.target >= 0) {
      state.target_node = stated.remote_targets()[regulator.target].node;
      state.target_pu = stated.remote_targets()[regulator.target].setpoint_pu;
      if (busbar_of[state.target_node] == busbar_of[plant.node]) has_company[plant.node] = 1;
    }
    const Bus& target = split.buses[network.buses[state.target_node]];
    const bool is_within_limits =
        state.target_pu > target.vm_min_pu - margin_pu && state.target_pu < target.vm_max_pu + margin_pu;
    state.needs_order = regulator.target < 0 && (is_on_remote_control(split, network, plant, busbar_of) ||
                                                 (regulator.is_reference && !is_within_limits));
    state.is_minor = !regulator.is_reference && !state.is_fixed && !has_company[plant.node] &&
                     plant.max_mvar - plant.min_mvar <= max_range_mvar;
    state.stiffness_mvar = std::max(stiffness_mvar(split, network, plant.node), control_tolerance);
    state.order = state.is_minor ? output_mvar(plant) : newton.vm_pu[plant.node];
  }
}

double PlantRegulation::output_mvar(const Plant& plant) const {
  return (newton_.power(plant.node) + network_.demand[plant.node]).imag() * split_.base_mva;
}

// In thousandths of a pu, by which the plant would raise the voltage if it had no order.
double PlantRegulation::voltage_error(const PlantState& state) const {
  return per_mille * (state.target_pu - newton_.vm_pu[state.target_node]);
}

Control PlantRegulation::control_at(int node) const {
  Control none{.kind = Control::Kind::reactive_output, .node = node};
  if (plant_at_node_[node] < 0 || !plants_[plant_at_node_[node]].regulates_voltage) return none;
  Plant plant = plants_[plant_at_node_[node]];
  const PlantState& state = states_[plant_at_node_[node]];
  if (state.is_minor) {
    if (!state.order && !state.limit_mvar) return none;
    plant.output_mvar = state.order ? *state.order : *state.limit_mvar;
    Control control = reactive_output_control(split_, plant);
    if (state.order && !state.needs_order)
      control.base = std::clamp(control.value + state.stiffness_mvar * voltage_error(state), control.low, control.high);
    return control;
  }
  plant.setpoint_pu = newton_.vm_pu[node];
  Control control = state.is_fixed || state.shares_target
                        ? fixed_setpoint_control(plant)
                        : voltage_setpoint_control(split_.buses[network_.buses[node]], plant);
  control.value = per_mille * plant.setpoint_pu;
  control.base = control.value + (state.order && !state.shares_target && !state.needs_order ? voltage_error(state) : 0);
  return control;
}

void PlantRegulation::follow(const std::vector<Control>& controls) {
  for (const Control& control : controls) {
    if (!control.is_voltage_control() || control.cost == 0) continue;
    PlantState& state = states_[plant_at_node_[control.node]];
    if (state.shares_target) continue;
    const bool is_negligible =
        state.is_minor && state.order && std::abs(control.value - control.base) < negligible_minor_order_mvar;
    if (state.needs_order || (control.is_moved() && !is_negligible)) {
      state.order = state.is_minor ? control.value : newton_.vm_pu[control.node];
      state.limit_mvar.reset();
      continue;
    }
    state.order.reset();
    if (state.is_minor && (control.base == control.low || control.base == control.high))
      state.limit_mvar = control.base;
  }
}

std::vector<Plant> PlantRegulation::plants_under_orders() const {
  std::vector<Plant> plants = plants_;
  for (std::size_t index = 0; index < plants.size(); ++index) {
    if (!states_[index].order) continue;
    (states_[index].is_minor ? plants[index].output_mvar : plants[index].setpoint_pu) = *states_[index].order;
    plants[index].holds_own_bus = true;
  }
  return plants;
}

bool PlantRegulation::solve() {
  std::vector<std::string> ignored_warnings;
  const std::vector<Plant> plants = plants_under_orders();
  const std::vector<Complex> injection = newton_.injection;
  VoltageControl control(split_, network_, plants, injection, ignored_warnings);
  for (int target = 0; target < std::ssize(control.remote_targets()); ++target) control.hold(target);
  for (VoltageControl::Regulator& regulator : control.regulators()) {
    const PlantState* const state = regulator.plant >= 0 ? &states_[regulator.plant] : nullptr;
    regulator.may_switch = state != nullptr && state->is_minor && !state->order;
    if (state == nullptr || !state->is_minor) continue;
    regulator.is_at_limit = state->order || state->limit_mvar;
    regulator.limit_mvar = state->limit_mvar.value_or(regulator.limit_mvar);
  }
  for (int round = 0; round == 0 || control.switch_at_limits(newton_, round <= switching_rounds_with_return); ++round) {
    control.apply(newton_);
    if (round == max_switching_rounds || !newton_.solve(max_corrector_iterations, max_angle_step_rad)) return false;
  }
  read_solution(control);
  if (!order_shared_regulators_beyond_limits(control)) return true;
  newton_.injection = injection;
  return solve();
}

void PlantRegulation::read_solution(VoltageControl& control) {
  major_regulators_.clear();
  for (const VoltageControl::Regulator& regulator : control.regulators()) {
    if (regulator.first_on_busbar >= 0) continue;
    PlantState* const state = regulator.plant >= 0 ? &states_[regulator.plant] : nullptr;
    if (state == nullptr || !state->is_minor)
      major_regulators_.push_back({regulator.node, regulator.min_mvar, regulator.max_mvar});
    if (state == nullptr) continue;
    state->shares_target = regulator.target >= 0 && control.remote_targets()[regulator.target].regulators.size() > 1;
    if (regulator.may_switch)
      state->limit_mvar = regulator.is_at_limit ? std::optional(regulator.limit_mvar) : std::nullopt;
  }
}

// Plants that share a target have no control with which one of them could be kept within its limits. So they all get an
// order to stay as they are, which gives each its own. Returns whether any did.
bool PlantRegulation::order_shared_regulators_beyond_limits(VoltageControl& control) {
  const auto is_beyond_limits = [&](int index) {
    const VoltageControl::Regulator& regulator = control.regulators()[index];
    const Bus& bus = split_.buses[network_.buses[regulator.node]];
    const double mvar = (newton_.power(regulator.node).imag() - regulator.other_mvar_pu) * split_.base_mva;
    const double vm_pu = newton_.vm_pu[regulator.node];
    return (!regulator.is_at_limit && (mvar < regulator.min_mvar || mvar > regulator.max_mvar)) ||
           vm_pu < bus.vm_min_pu || vm_pu > bus.vm_max_pu;
  };
  bool has_ordered = false;
  for (const VoltageControl::RemoteTarget& target : control.remote_targets()) {
    if (target.regulators.size() < 2 || std::ranges::none_of(target.regulators, is_beyond_limits)) continue;
    for (const int index : target.regulators) {
      const int plant = control.regulators()[index].plant;
      if (plant < 0 || !plants_[plant].regulates_voltage || states_[plant].order) continue;
      states_[plant].order = states_[plant].is_minor ? output_mvar(plants_[plant]) : newton_.vm_pu[plants_[plant].node];
      states_[plant].limit_mvar.reset();
      has_ordered = true;
    }
  }
  return has_ordered;
}

std::vector<char> PlantRegulation::has_order() const {
  std::vector<char> has_order(network_.size());
  for (std::size_t index = 0; index < plants_.size(); ++index)
    has_order[plants_[index].node] = states_[index].order ? 1 : 0;
  return has_order;
}

}  // namespace gridsplit
