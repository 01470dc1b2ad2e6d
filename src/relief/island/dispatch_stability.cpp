// The part of Dispatch that keeps an island on the upper half of its PV curves.

#include <algorithm>
#include <array>
#include <cmath>

#include "flow/dc_flow.hpp"
#include "flow/roots.hpp"
#include "grid/topology.hpp"
#include "relief/island/dispatch.hpp"

namespace gridsplit {
namespace {

constexpr int max_step_halvings = 5;
// A light start keeps the first of these shares of all load and generation that gives a solution.
constexpr std::array light_start_shares = {0.85, 0.6, 0.3, 0.05};
constexpr double flat_start_pu = 1.05;
// It starts far from that solution, and so needs many short steps.
constexpr int max_light_start_iterations = 30;

}  // namespace

std::optional<int> Dispatch::collapsed_node() {
  const std::vector<RemoteEquation> equations = newton_.remote_equations();
  const std::optional<int> node = find_collapsed_node(before_, network_, newton_);
  newton_.set_remote_equations(equations);
  return node;
}

bool Dispatch::move_carefully_to(const std::vector<double>& values, const std::vector<double>& step) {
  const std::vector<Control> controls = controls_;
  const std::pair voltages(newton_.vm_pu, newton_.va_rad);
  const std::optional<PlantRegulation> regulation = regulation_;
  std::vector<double> nearer_values = values;
  std::vector<double> shorter_step = step;
  for (int halvings = 0; !move_to(nearer_values, shorter_step) || collapsed_node(); ++halvings) {
    if (halvings == max_step_halvings) return false;
    controls_ = controls;
    std::tie(newton_.vm_pu, newton_.va_rad) = voltages;
    if (regulation) regulation_.emplace(*regulation);
    for (std::size_t index = 0; index < values.size(); ++index)
      nearer_values[index] = (controls[index].value + nearer_values[index]) / 2;
    for (double& change : shorter_step) change /= 2;
  }
  return true;
}

// Every plant holds its voltage at first, and the voltages start flat, above any lower solution.
bool Dispatch::solve_from_flat_start() {
  set_injections();
  std::vector<double> injection_pu(network_.size());
  std::ranges::transform(newton_.injection, injection_pu.begin(), [](Complex power) { return power.real(); });
  std::optional<std::vector<double>> angles_rad = dc_angles_rad(before_, network_, injection_pu, plants_.front().node);
  if (!angles_rad) return false;
  const std::vector<NodeType> node_types = newton_.node_types;
  for (const Control& control : controls_) {
    if (control.kind != Control::Kind::reactive_output || control.high <= control.low) continue;
    newton_.node_types[control.node] = NodeType::pv;
    newton_.vm_pu[control.node] = stored_vm_pu(before_.buses[network_.buses[control.node]]);
  }
  const double reference_rad = newton_.va_rad[plants_.front().node];
  for (int node = 0; node < network_.size(); ++node) {
    if (newton_.node_types[node] == NodeType::pq) newton_.vm_pu[node] = flat_start_pu;
    if (newton_.node_types[node] != NodeType::reference) newton_.va_rad[node] = reference_rad + (*angles_rad)[node];
  }
  const bool converged = newton_.solve(max_light_start_iterations, max_angle_step_rad);
  for (Control& control : controls_) {
    if (control.kind == Control::Kind::reactive_output && newton_.node_types[control.node] == NodeType::pv &&
        converged && node_types[control.node] == NodeType::pq)
      control.value += (newton_.power(control.node) - newton_.injection[control.node]).imag() * before_.base_mva;
  }
  newton_.node_types = node_types;
  set_injections();
  newton_.evaluate();
  return converged && has_plausible_voltages() && !collapsed_node();
}

// The units' minimums do not count here, as the first step restores them.
bool Dispatch::start_lightly_loaded(const OperatingPoint& near) {
  const std::vector<Control> controls = controls_;
  return std::ranges::any_of(light_start_shares, [&](double share) {
    controls_ = controls;
    for (std::size_t index = 0; index < std::min(controls.size(), near.controls.size()); ++index) {
      Control& control = controls_[index];
      const double value = near.controls[index].value;
      if (control.kind == Control::Kind::load_shedding) control.value = std::lerp(control.high, value, share);
      if (control.kind == Control::Kind::active_output) control.value = share * value;
      // A unit's partial trip follows its output among the controls.
      if (control.kind == Control::Kind::partial_trip)
        controls_[index - 1].value += share * value * control.injection_pu.real() * before_.base_mva;
    }
    if (!solve_from_flat_start()) return false;
    update_marginal_injections();
    return true;
  });
}

}  // namespace gridsplit
