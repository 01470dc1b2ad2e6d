// The part of Dispatch that moves switched shunts and tap changers.

#include <algorithm>
#include <cmath>

#include "relief/island/dispatch.hpp"

namespace gridsplit {
namespace {

// A larger change of ratio in one iteration is too far for the linearisation.
constexpr double initial_tap_step_limit = 25;
// A transformer with a higher admittance has next to no impedance, so that the least tap would drive a huge current.
constexpr double max_tap_admittance_pu = 1e4;
// An order's cost is spread over this many of the device's steps.
constexpr double typical_device_steps = 2;
// A move is rounded away from the present setting once it has gone this share of a step, as a limit asked for it.
constexpr double device_rounding_share = 0.25;
// Each rounding may call other devices into play. After this many, all stay as they are.
constexpr int max_device_roundings = 3;

Control device_control(Control control, const std::vector<double>& settings, double scale, double order_cost) {
  control.value = control.base;
  control.low = std::min(control.base, scale * settings.front());
  control.high = std::max(control.base, scale * settings.back());
  const double steps_in_range = std::max(1.0, static_cast<double>(settings.size() - 1) / typical_device_steps);
  if (control.high > control.low) control.order_cost = order_cost * steps_in_range / (control.high - control.low);
  control.order_cost += device_cost;
  return control;
}

}  // namespace

bool Dispatch::add_devices(double order_cost) {
  std::vector<int> node_of_bus(before_.buses.size(), -1);
  for (int node = 0; node < network_.size(); ++node) node_of_bus[network_.buses[node]] = node;
  for (int index = 0; index < std::ssize(before_.switched_shunts); ++index) {
    const SwitchedShunt& shunt = before_.switched_shunts[index];
    if (node_of_bus[shunt.bus_index] < 0 || shunt.settings_mvar.empty()) continue;
    controls_.push_back(device_control(
        {.kind = Control::Kind::shunt, .node = node_of_bus[shunt.bus_index], .base = shunt.mvar, .device = index},
        shunt.settings_mvar, 1, order_cost));
  }
  std::vector<int> link_of_branch(before_.branches.size(), -1);
  for (int link = 0; link < std::ssize(network_.links); ++link) link_of_branch[network_.links[link].branch] = link;
  for (int index = 0; index < std::ssize(before_.tap_changers); ++index) {
    const TapChanger& changer = before_.tap_changers[index];
    const int link = link_of_branch[changer.branch_index];
    if (link < 0 || changer.ratios.empty() || std::abs(network_.links[link].admittance.from_to) > max_tap_admittance_pu)
      continue;
    controls_.push_back(device_control({.kind = Control::Kind::tap,
                                        .node = network_.links[link].from,
                                        .base = per_mille * before_.branches[changer.branch_index].tap_ratio,
                                        .step_limit = initial_tap_step_limit,
                                        .device = index,
                                        .link = link,
                                        .far_node = network_.links[link].to},
                                       changer.ratios, per_mille, order_cost));
  }
  update_marginal_injections();
  return controls_.back().is_device();
}

// The devices are the last controls.
void Dispatch::set_devices() {
  if (!controls_.back().is_device()) return;
  network_.admittance = stated_network_.admittance;
  for (const Control& device : controls_) {
    if (device.kind == Control::Kind::shunt) {
      network_.admittance[network_.entry(device.node, device.node)] +=
          Complex(0, (device.value - device.base) / before_.base_mva);
    }
    if (device.kind != Control::Kind::tap) continue;
    Network::Link& link = network_.links[device.link];
    const TwoPort& stated = stated_network_.links[device.link].admittance;
    link.admittance = stated;
    if (!device.is_moved()) continue;
    Branch branch = before_.branches[link.branch];
    branch.tap_ratio = device.value / per_mille;
    link.admittance = two_port(before_, branch);
    network_.admittance[network_.entry(link.from, link.from)] += link.admittance.from_from - stated.from_from;
    network_.admittance[network_.entry(link.from, link.to)] += link.admittance.from_to - stated.from_to;
    network_.admittance[network_.entry(link.to, link.from)] += link.admittance.to_from - stated.to_from;
  }
}

// A transformer's own admittance at its from end goes with 1 / ratio^2, and the mutual ones with 1 / ratio.
void Dispatch::linearise_device(Control& device) const {
  const Complex at_node = newton_.voltage(device.node);
  if (device.kind == Control::Kind::shunt) {
    device.excess_pu = {0, std::norm(at_node) / before_.base_mva};
    return;
  }
  const Network::Link& link = network_.links[device.link];
  const Branch& branch = before_.branches[link.branch];
  const Complex at_far_node = newton_.voltage(device.far_node);
  const Complex own =
      link.admittance.from_from - Complex(branch.from_shunt_mw, branch.from_shunt_mvar) / before_.base_mva;
  device.excess_pu = at_node * std::conj(2.0 * own * at_node + link.admittance.from_to * at_far_node) / device.value;
  device.far_injection_pu = at_far_node * std::conj(link.admittance.to_from * at_node) / device.value;
}

// The settings on either side of the device's value. The one that it had before counts as a setting.
std::pair<double, double> Dispatch::settings_around(const Control& device) const {
  const bool is_tap = device.kind == Control::Kind::tap;
  std::pair around(device.low, device.high);
  const auto consider = [&](double setting) {
    if (setting < device.value + control_tolerance) around.first = std::max(around.first, setting);
    if (setting > device.value - control_tolerance) around.second = std::min(around.second, setting);
  };
  consider(device.base);
  for (const double setting :
       is_tap ? before_.tap_changers[device.device].ratios : before_.switched_shunts[device.device].settings_mvar)
    consider(is_tap ? per_mille * setting : setting);
  return around;
}

bool Dispatch::has_device_between_settings() const {
  return std::ranges::any_of(controls_, [&](const Control& control) {
    if (!control.is_device() || !control.is_moved()) return false;
    const auto [below, above] = settings_around(control);
    return above - below > 2 * control_tolerance;
  });
}

void Dispatch::round_devices() {
  ++device_roundings_;
  for (Control& device : controls_) {
    if (!device.is_device() || (!device.is_moved() && device_roundings_ < max_device_roundings)) continue;
    const auto [below, above] = settings_around(device);
    const double threshold = device.value > device.base ? device_rounding_share : 1 - device_rounding_share;
    device.value = device.value > std::lerp(below, above, threshold) ? above : below;
    device.low = device.high = device.value;
  }
  set_devices();
  newton_.evaluate();
  update_marginal_injections();
}

}  // namespace gridsplit
