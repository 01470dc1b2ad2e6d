#include "flow/voltage_control.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "grid/naming.hpp"

namespace gridsplit {
namespace {

// A regulator gives up its voltage when it is this far beyond a limit, which is more than the power flow's own error.
constexpr double q_limit_tolerance_mvar = 1e-5;
// A regulator this close to a limit counts as being at it.
constexpr double at_q_limit_mvar = 1e-3;
// Stands for a share of zero, so that a plant still holds its target when it is the last that can.
constexpr double least_share_percent = 0.01;
// Set points of one bus that are closer than this differ only by a file's rounding.
constexpr double same_setpoint_pu = 1e-4;
// How finely files store a solution.
constexpr double stored_rounding_pu = 1e-5;
constexpr double stored_rounding_mvar = 0.05;
// A small unit beside a strong bus moves it by some thousandths of its own change of voltage. A response below this
// means that another regulator stands in between.
constexpr double least_remote_response = 1e-5;
// Without Mvar limits, the equations can hold a distant bus with a voltage at the plant that no machine survives.
constexpr double min_terminal_pu = 0.7;
constexpr double max_terminal_pu = 1.3;

}  // namespace

VoltageControl::VoltageControl(const Grid& grid, const Network& network, const std::vector<Plant>& plants,
                               const std::vector<Complex>& injection, std::vector<std::string>& warnings)
    : grid_(&grid), network_(&network), plants_(plants) {
  regulators_.reserve(plants.size());
  bool has_remote_unit = false;
  bool has_standby = false;
  for (int index = 0; index < std::ssize(plants); ++index) {
    const Plant& plant = plants[index];
    if (!plant.regulates_voltage && !plant.stands_by) continue;
    has_standby = has_standby || plant.stands_by;
    regulators_.push_back({.node = plant.node,
                           .setpoint_pu = plant.setpoint_pu,
                           .other_mvar_pu = -network.demand[plant.node].imag(),
                           .min_mvar = plant.min_mvar,
                           .max_mvar = plant.max_mvar,
                           .plant = index,
                           .is_reference = index == 0 || plant.is_swing,
                           .is_at_limit = plant.stands_by,
                           .limit_mvar = plant.output_mvar});
    has_remote_unit = has_remote_unit || remote_unit(regulators_.back()) != nullptr;
  }
  if (!has_remote_unit && !has_standby && network.terminals.empty()) return;
  const std::vector<int> busbar_of = busbars_of(network);
  add_converters(injection);
  keep_one_per_busbar(busbar_of);
  if (has_remote_unit) find_remote_targets(busbar_of, warnings);
}

// A converter joins the plant at its node, and takes that plant's set point.
void VoltageControl::add_converters(const std::vector<Complex>& injection) {
  for (const Network::Terminal terminal : network_->terminals) {
    const Converter& converter = converter_at(*grid_, terminal);
    if (!converter.regulates_voltage) continue;
    const auto at_node = std::ranges::find(regulators_, terminal.node, &Regulator::node);
    Regulator& regulator = at_node != regulators_.end()
                               ? *at_node
                               : regulators_.emplace_back(Regulator{.node = terminal.node,
                                                                    .setpoint_pu = converter.vm_setpoint_pu,
                                                                    .other_mvar_pu = injection[terminal.node].imag()});
    regulator.limit_mvar += converter.injection_mvar;
    regulator.converters.push_back(terminal);
    regulator.other_mvar_pu -= converter.injection_mvar / grid_->base_mva;
    regulator.min_mvar += converter.min_mvar;
    regulator.max_mvar += converter.max_mvar;
  }
}

void VoltageControl::keep_one_per_busbar(const std::vector<int>& busbar_of) {
  std::vector<int> first_at(network_->size(), -1);
  for (int index = 0; index < std::ssize(regulators_); ++index) {
    int& first = first_at[busbar_of[regulators_[index].node]];
    if (first < 0 && !regulators_[index].is_at_limit) first = index;
  }
  for (Regulator& regulator : regulators_) {
    const int first = first_at[busbar_of[regulator.node]];
    if (&regulators_[first] == &regulator) continue;
    regulator.first_on_busbar = first;
    regulator.is_at_limit = true;
    regulator.setpoint_pu = regulators_[first].setpoint_pu;
  }
}

const Unit* VoltageControl::remote_unit(const Regulator& regulator) const {
  if (regulator.plant < 0 || regulator.first_on_busbar >= 0 || plants_[regulator.plant].holds_own_bus) return nullptr;
  for (const int index : plants_[regulator.plant].units) {
    const Unit& unit = grid_->units[index];
    if (unit.forms_voltage && unit.regulated_bus_index >= 0 && unit.regulated_bus_index != unit.bus_index) return &unit;
  }
  return nullptr;
}

// As in PSS/E, a swing bus neither regulates another bus nor is regulated from one, and a plant at the regulated bus
// shares the Mvar with the remote ones.
void VoltageControl::find_remote_targets(const std::vector<int>& busbar_of, std::vector<std::string>& warnings) {
  std::vector<int> node_of(grid_->buses.size(), -1);
  for (int node = 0; node < network_->size(); ++node) node_of[network_->buses[node]] = node;
  std::vector<char> has_reference(network_->size());
  for (const Regulator& regulator : regulators_) {
    if (regulator.is_reference) has_reference[busbar_of[regulator.node]] = 1;
  }
  std::vector<int> target_at(network_->size(), -1);
  std::vector<BusIndex> kept_local;
  for (Regulator& regulator : regulators_) {
    const Unit* const unit = remote_unit(regulator);
    if (unit == nullptr) continue;
    const int node = node_of[unit->regulated_bus_index];
    if (node >= 0 && busbar_of[node] == busbar_of[regulator.node]) {
      regulator.setpoint_pu = unit->regulated_vm_pu;
    } else if (node < 0 || regulator.is_reference || has_reference[busbar_of[node]]) {
      kept_local.push_back(unit->bus_index);
    } else {
      int& target = target_at[busbar_of[node]];
      if (target < 0) {
        target = static_cast<int>(targets_.size());
        targets_.push_back({.node = node, .setpoint_pu = unit->regulated_vm_pu});
      }
      join(regulator, target, unit->regulated_vm_pu);
    }
  }
  join_local_regulators(busbar_of, target_at);
  if (!kept_local.empty()) {
    warnings.push_back(
        "plants hold their own voltage, as their remote bus is not in their island, or one of the two is a reference "
        "bus: " +
        name_buses(*grid_, kept_local));
  }
  std::vector<BusIndex> disputed;
  for (const RemoteTarget& target : targets_) {
    if (target.is_disputed) disputed.push_back(network_->buses[target.node]);
  }
  if (!disputed.empty()) {
    warnings.push_back("plants differ on the voltage to hold, so the bus's own plant or else the first decides: " +
                       name_buses(*grid_, disputed));
  }
}

void VoltageControl::join(Regulator& regulator, int target, double setpoint_pu) {
  regulator.target = target;
  targets_[target].regulators.push_back(static_cast<int>(&regulator - regulators_.data()));
  if (std::abs(targets_[target].setpoint_pu - setpoint_pu) > same_setpoint_pu) targets_[target].is_disputed = true;
  if (regulator.plant < 0) return;
  const Unit& first = grid_->units[plants_[regulator.plant].units.front()];
  regulator.share_percent = std::max(first.regulation_share_percent, least_share_percent);
}

// A regulator at a target decides its set point, and further regulators on a busbar help with the target of the first.
void VoltageControl::join_local_regulators(const std::vector<int>& busbar_of, const std::vector<int>& target_at) {
  for (Regulator& regulator : regulators_) {
    const int target = target_at[busbar_of[regulator.node]];
    if (regulator.target >= 0 || target < 0 || regulator.first_on_busbar >= 0) continue;
    join(regulator, target, regulator.setpoint_pu);
    targets_[target].setpoint_pu = regulator.setpoint_pu;
  }
  for (Regulator& regulator : regulators_) {
    if (regulator.first_on_busbar < 0) continue;
    const Regulator& first = regulators_[regulator.first_on_busbar];
    regulator.setpoint_pu = first.setpoint_pu;
    if (first.target >= 0) join(regulator, first.target, targets_[first.target].setpoint_pu);
  }
}

bool VoltageControl::holds_target(const Regulator& regulator) const {
  return regulator.target >= 0 && targets_[regulator.target].is_held;
}

// Of the regulators within their limits, the one with the largest share holds the voltage, and the others follow it.
const VoltageControl::Regulator* VoltageControl::leader_of(const RemoteTarget& target) const {
  const Regulator* leader = nullptr;
  for (const int index : target.regulators) {
    const Regulator& regulator = regulators_[index];
    if (!regulator.is_at_limit && (leader == nullptr || regulator.share_percent > leader->share_percent))
      leader = &regulator;
  }
  return leader;
}

void VoltageControl::apply(NewtonRaphson& newton) const {
  std::vector<RemoteEquation> equations;
  for (const Regulator& regulator : regulators_) {
    const int node = regulator.node;
    newton.injection[node].imag(regulator.other_mvar_pu +
                                (regulator.is_at_limit ? regulator.limit_mvar / grid_->base_mva : 0));
    if (newton.node_types[node] != NodeType::reference)
      newton.node_types[node] = regulator.is_at_limit ? NodeType::pq : NodeType::pv;
    if (regulator.is_at_limit) continue;
    if (!holds_target(regulator)) {
      newton.vm_pu[node] = regulator.setpoint_pu;
      continue;
    }
    const RemoteTarget& target = targets_[regulator.target];
    const Regulator& leader = *leader_of(target);
    using enum RemoteEquation::Kind;
    equations.push_back(&leader == &regulator ? RemoteEquation{holds_voltage, node, target.node, target.setpoint_pu}
                                              : RemoteEquation{follows_mvar, node, leader.node,
                                                               regulator.share_percent / leader.share_percent});
  }
  newton.set_remote_equations(std::move(equations));
}

void VoltageControl::start_at_stored_limits() {
  for (Regulator& regulator : regulators_) {
    if (regulator.is_reference || regulator.is_at_limit || regulator.target >= 0) continue;
    const double excess_pu = stored_vm_pu(grid_->buses[network_->buses[regulator.node]]) - regulator.setpoint_pu;
    const double limit_mvar = excess_pu > 0 ? regulator.min_mvar : regulator.max_mvar;
    if (std::abs(excess_pu) < stored_rounding_pu || std::abs(regulator.limit_mvar - limit_mvar) > stored_rounding_mvar)
      continue;
    regulator.is_at_limit = true;
    regulator.limit_mvar = limit_mvar;
  }
}

double VoltageControl::output_mvar(const NewtonRaphson& newton, const Regulator& regulator) const {
  return (newton.power(regulator.node).imag() - regulator.other_mvar_pu) * grid_->base_mva;
}

// For a regulator at a limit: whether its share is below its output or, if no other regulates, the voltage is high.
bool VoltageControl::is_asked_for_less(const NewtonRaphson& newton, const Regulator& regulator) const {
  if (!holds_target(regulator)) return newton.vm_pu[regulator.node] > regulator.setpoint_pu;
  const RemoteTarget& target = targets_[regulator.target];
  const Regulator* const leader = leader_of(target);
  if (leader == nullptr) return newton.vm_pu[target.node] > target.setpoint_pu;
  return output_mvar(newton, *leader) * regulator.share_percent / leader->share_percent < regulator.limit_mvar;
}

bool VoltageControl::can_leave_limit(const NewtonRaphson& newton, const Regulator& regulator) const {
  return is_asked_for_less(newton, regulator) ? regulator.limit_mvar > regulator.min_mvar + at_q_limit_mvar
                                              : regulator.limit_mvar < regulator.max_mvar - at_q_limit_mvar;
}

// A regulator beyond a limit is fixed at that limit. It leaves it when it is asked for Mvar that it can give, and no
// other on its busbar regulates.
bool VoltageControl::switch_at_limits(const NewtonRaphson& newton, bool may_leave_limit) {
  const auto first_on_busbar = [&](const Regulator& regulator) {
    return regulator.first_on_busbar >= 0 ? regulator.first_on_busbar : &regulator - regulators_.data();
  };
  std::vector<char> is_busbar_held(regulators_.size());
  for (const Regulator& regulator : regulators_) {
    if (!regulator.is_at_limit) is_busbar_held[first_on_busbar(regulator)] = 1;
  }
  bool has_changed = false;
  std::vector<Regulator*> switching;
  for (Regulator& regulator : regulators_) {
    if (regulator.is_reference || !regulator.may_switch) continue;
    const double mvar = regulator.is_at_limit ? regulator.limit_mvar : output_mvar(newton, regulator);
    regulator.limit_mvar = std::min(std::max(mvar, regulator.min_mvar), regulator.max_mvar);
    if (std::abs(mvar - regulator.limit_mvar) > q_limit_tolerance_mvar) {
      has_changed = true;
      if (!regulator.is_at_limit) switching.push_back(&regulator);
    } else if (regulator.is_at_limit && may_leave_limit && !is_busbar_held[first_on_busbar(regulator)] &&
               can_leave_limit(newton, regulator)) {
      has_changed = true;
      is_busbar_held[first_on_busbar(regulator)] = 1;
      switching.push_back(&regulator);
    }
  }
  for (Regulator* const regulator : switching) regulator->is_at_limit = !regulator->is_at_limit;
  return has_changed;
}

double VoltageControl::change_needed_pu(int target, NewtonRaphson& newton) const {
  const RemoteTarget& remote = targets_[target];
  std::vector<double> response(2 * newton.vm_pu.size());
  for (const int index : remote.regulators) response[2 * regulators_[index].node + 1] = 1;
  newton.jacobian().solve(response);
  const double gain = response[2 * remote.node + 1];
  return gain > least_remote_response ? (remote.setpoint_pu - newton.vm_pu[remote.node]) / gain : unlimited;
}

bool VoltageControl::put_at_limits(int target, bool is_upper) {
  const auto limit_mvar = [&](int index) {
    return is_upper ? regulators_[index].max_mvar : regulators_[index].min_mvar;
  };
  const std::vector<int>& members = targets_[target].regulators;
  if (std::ranges::any_of(members, [&](int index) { return std::isinf(limit_mvar(index)); })) return false;
  for (const int index : members) {
    regulators_[index].is_at_limit = true;
    regulators_[index].limit_mvar = limit_mvar(index);
  }
  return true;
}

bool VoltageControl::has_plausible_terminals(const NewtonRaphson& newton) const {
  return std::ranges::all_of(regulators_, [&](const Regulator& regulator) {
    const double vm_pu = newton.vm_pu[regulator.node];
    return !holds_target(regulator) || (vm_pu > min_terminal_pu && vm_pu < max_terminal_pu);
  });
}

std::vector<BusIndex> VoltageControl::remote_buses(int target) const {
  std::vector<BusIndex> buses;
  for (const int index : targets_[target].regulators) {
    if (remote_unit(regulators_[index]) != nullptr) buses.push_back(network_->buses[regulators_[index].node]);
  }
  return buses;
}

// The converters and the plant at one node give the same share of their reactive ranges, as the units of a plant do.
std::vector<double> VoltageControl::share_mvar(const NewtonRaphson& newton, Flow& flow) const {
  std::vector<double> plant_mvar(plants_.size());
  std::ranges::transform(plants_, plant_mvar.begin(), &Plant::output_mvar);
  struct Part {
    double* mvar;
    double min_mvar;
    double max_mvar;
  };
  std::vector<Part> parts;
  for (const Regulator& regulator : regulators_) {
    parts.clear();
    if (regulator.plant >= 0) {
      const Plant& plant = plants_[regulator.plant];
      parts.push_back({&plant_mvar[regulator.plant], finite_mvar(plant.min_mvar), finite_mvar(plant.max_mvar)});
    }
    for (const Network::Terminal terminal : regulator.converters) {
      const Converter& end = converter_at(*grid_, terminal);
      parts.push_back({&flow.converter_mvar[terminal.converter], finite_mvar(end.min_mvar), finite_mvar(end.max_mvar)});
    }
    const double mvar = regulator.is_at_limit ? regulator.limit_mvar : output_mvar(newton, regulator);
    if (parts.size() == 1) {
      *parts.front().mvar = mvar;
      continue;
    }
    double above_min_mvar = mvar;
    double range_mvar = 0;
    for (const Part& part : parts) {
      above_min_mvar -= part.min_mvar;
      range_mvar += part.max_mvar - part.min_mvar;
    }
    for (const Part& part : parts) {
      const double share =
          range_mvar > 0 ? (part.max_mvar - part.min_mvar) / range_mvar : 1 / static_cast<double>(parts.size());
      *part.mvar = part.min_mvar + share * above_min_mvar;
    }
  }
  return plant_mvar;
}

}  // namespace gridsplit
