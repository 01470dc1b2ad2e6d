#include "flow/roots.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

// A node without load also balances its power at a voltage of zero, whatever current flows into it. Newton's method
// stops far below this value on its way there.
constexpr double short_circuit_vm_pu = 1e-3;

// Beside a series capacitor, or at the star point of a transformer with a negative leg, a voltage may well move against
// its neighbours.
bool is_inside_negative_reactance(const Grid& grid, const Network& network, int node) {
  return network.demand[node] == 0.0 && std::ranges::any_of(network.links, [&](const Network::Link& link) {
           return (link.from == node || link.to == node) && grid.branches[link.branch].reactance_pu < 0;
         });
}

}  // namespace

std::vector<double> response_to_higher_setpoints(NewtonRaphson& newton) {
  std::vector<double> response(2 * newton.vm_pu.size());
  for (std::size_t node = 0; node < newton.vm_pu.size(); ++node) {
    if (newton.node_types[node] != NodeType::pq) response[2 * node + 1] = newton.vm_pu[node];
  }
  for (const RemoteEquation& equation : newton.remote_equations()) {
    if (equation.kind == RemoteEquation::Kind::follows_mvar) response[2 * equation.node + 1] = 0;
  }
  newton.jacobian().solve(response);
  return response;
}

// Higher set points relieve an operable grid: its voltages rise and its angles close. Beyond a limit of transfer they
// do the opposite. Unlike a fixed least voltage, this test passes a weak feeder that really runs at 0.6 pu. Unlike the
// sign of the Jacobian's determinant, it finds two collapsed parts as well as one.
std::optional<int> find_collapsed_node(const Grid& grid, const Network& network, NewtonRaphson& newton) {
  const std::vector<double>& vm_pu = newton.vm_pu;
  const auto lowest = std::ranges::min_element(vm_pu);
  if (*lowest < short_circuit_vm_pu) return static_cast<int>(lowest - vm_pu.begin());
  newton.set_remote_equations({});
  // The last iteration's Jacobian is close enough. One that is singular marks the limit itself, which is operable.
  if (!newton.is_linearised() && !newton.linearise()) return std::nullopt;
  const std::vector<double> response = response_to_higher_setpoints(newton);
  std::optional<int> worst;
  const auto note = [&](int node) {
    if (!worst || vm_pu[node] < vm_pu[*worst]) worst = node;
  };
  for (int node = 0; node < network.size(); ++node) {
    if (response[2 * node + 1] < 0 && !is_inside_negative_reactance(grid, network, node)) note(node);
  }
  for (const Network::Link& link : network.links) {
    const double across_rad = newton.va_rad[link.from] - newton.va_rad[link.to] - link.shift_rad;
    if (std::abs(across_rad) <= std::numbers::pi / 2 || std::cos(across_rad) >= 0) continue;
    const bool opens_further = std::sin(across_rad) * (response[2 * link.from] - response[2 * link.to]) >= 0;
    if (opens_further) note(vm_pu[link.from] < vm_pu[link.to] ? link.from : link.to);
  }
  return worst;
}

}  // namespace gridsplit
