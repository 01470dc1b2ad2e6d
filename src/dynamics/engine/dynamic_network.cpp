#include "dynamics/engine/dynamic_network.hpp"

#include <algorithm>

#include "grid/disjoint_sets.hpp"

namespace gridsplit {
namespace {

// The reactance of a solid fault: it leaves next to no voltage, yet its admittance is finite.
constexpr double solid_fault_pu = 1e-6;
// Every node of an island without a machine is earthed through this, so that its voltages have a solution, namely 0.
constexpr double earthing_admittance_pu = 1e3;

Complex fault_admittance(const DynamicNetwork::Fault& fault) {
  return 1.0 / (std::abs(fault.impedance_pu) < solid_fault_pu ? Complex(0, solid_fault_pu) : fault.impedance_pu);
}

// A faulted branch is two sections with the fault between them. That node is eliminated, so Y keeps its pattern.
TwoPort faulted_two_port(const Grid& grid, const Branch& branch, const DynamicNetwork::Fault& fault) {
  const auto section = [](Branch part, double share) {
    part.resistance_pu *= share;
    part.reactance_pu *= share;
    part.charging_pu *= share;
    return part;
  };
  Branch from_side = section(branch, fault.location);
  Branch to_side = section(branch, 1 - fault.location);
  from_side.to_shunt_mw = from_side.to_shunt_mvar = to_side.from_shunt_mw = to_side.from_shunt_mvar =
      to_side.shift_deg = 0;
  to_side.tap_ratio = 1;
  const TwoPort first = two_port(grid, from_side);
  const TwoPort second = two_port(grid, to_side);
  const Complex middle = first.to_to + second.from_from + fault_admittance(fault);
  return {first.from_from - first.from_to * first.to_from / middle, -first.from_to * second.from_to / middle,
          -second.to_from * first.to_from / middle, second.to_to - second.to_from * second.from_to / middle};
}

}  // namespace

DynamicNetwork::DynamicNetwork(const Grid& grid, const Flow& flow)
    : is_open(grid.branches.size()), grid_(grid), node_of_(grid.buses.size(), -1), pattern_{{0}, {}} {
  for (const Network& network : split_into_networks(grid)) {
    const int first_node = size();
    const int first_entry = pattern_.row_start.back();
    for (int node = 0; node < network.size(); ++node) {
      const BusIndex bus = network.buses[node];
      node_of_[bus] = size();
      buses_.push_back(bus);
      pattern_.row_start.push_back(first_entry + network.pattern.row_start[node + 1]);
      initial_vm_pu_.push_back(flow.vm_pu[bus]);
      voltage_.push_back(std::polar(flow.vm_pu[bus], flow.va_deg[bus] * degree_rad));
    }
    for (const int column : network.pattern.column) pattern_.column.push_back(first_node + column);
    for (const Network::Link& link : network.links)
      links_.push_back({link.branch, first_node + link.from, first_node + link.to, link.admittance});
  }
  is_kept_.resize(size());
}

void DynamicNetwork::add_links(std::vector<Complex>& admittance) {
  const auto entry = [&](int row, int column) -> Complex& { return admittance[pattern_.entry(row, column)]; };
  DisjointSets islands(size());
  for (const Network::Link& link : links_) {
    if (is_open[link.branch]) continue;
    const bool has_changed = faults_on_branches.contains(link.branch) || tap_ratios.contains(link.branch);
    const TwoPort port = has_changed ? present_two_port(link.branch) : link.admittance;
    entry(link.from, link.from) += port.from_from;
    entry(link.from, link.to) += port.from_to;
    entry(link.to, link.from) += port.to_from;
    entry(link.to, link.to) += port.to_to;
    islands.join(link.from, link.to);
  }
  island_of_ = islands.representatives();
}

bool DynamicNetwork::rebuild(const Devices& devices) {
  complete_voltages();
  std::vector<Complex> admittance(pattern_.column.size());
  const auto diagonal = [&](int node) -> Complex& { return admittance[pattern_.entry(node, node)]; };
  add_links(admittance);
  is_island_energised_.assign(size(), 0);
  is_kept_.assign(size(), 0);
  for (const auto& [node, source_admittance] : devices.sources) {
    diagonal(node) += source_admittance;
    is_island_energised_[island_of_[node]] = is_kept_[node] = 1;
  }
  for (const int node : devices.iterated_nodes) is_kept_[node] = 1;
  for (const int node : devices.watched_nodes) is_kept_[node] = 1;
  for (const int node : devices.held_nodes) {
    diagonal(node) += holding_admittance_pu;
    is_kept_[node] = 1;
  }
  for (const auto& [node, shunt_admittance] : devices.shunts)
    diagonal(node) += is_energised(node) ? shunt_admittance : 0;
  for (int node = 0; node < size(); ++node)
    diagonal(node) += is_energised(node) ? present_shunt_pu(node) : earthing_admittance_pu;
  for (const auto& [node, fault] : faults_at_nodes) diagonal(node) += fault_admittance(fault);
  SparseLu<Complex> lu(pattern_);
  if (!lu.factor(admittance)) return false;
  factors_ = ReducedFactors(lu.factors(), is_kept_);
  return true;
}

TwoPort DynamicNetwork::present_two_port(int branch) const {
  if (is_open[branch]) return {};
  const auto two_port_of = [&](const Branch& present) {
    const auto fault = faults_on_branches.find(branch);
    return fault == faults_on_branches.end() ? two_port(grid_, present)
                                             : faulted_two_port(grid_, present, fault->second);
  };
  const auto tap = tap_ratios.find(branch);
  if (tap == tap_ratios.end()) return two_port_of(grid_.branches[branch]);
  Branch tapped = grid_.branches[branch];
  tapped.tap_ratio = tap->second;
  return two_port_of(tapped);
}

Complex DynamicNetwork::present_shunt_pu(int node) const {
  const Bus& bus = grid_.buses[buses_[node]];
  const auto added = added_mvar_.find(node);
  return Complex(bus.shunt_mw, bus.shunt_mvar + (added == added_mvar_.end() ? 0 : added->second)) / grid_.base_mva;
}

void DynamicNetwork::switch_shunt(int shunt, double mvar) {
  const SwitchedShunt& stated = grid_.switched_shunts[shunt];
  double& present_mvar = switched_mvar_.try_emplace(shunt, stated.mvar).first->second;
  added_mvar_[node_of(stated.bus_index)] += mvar - std::exchange(present_mvar, mvar);
}

std::pair<Complex, Complex> DynamicNetwork::branch_powers_pu(int branch) const {
  const TwoPort port = present_two_port(branch);
  const Complex from = voltage(node_of(grid_.branches[branch].from_index));
  const Complex to = voltage(node_of(grid_.branches[branch].to_index));
  return {from * std::conj(port.from_from * from + port.from_to * to),
          to * std::conj(port.to_from * from + port.to_to * to)};
}

std::vector<int> DynamicNetwork::open_branches() const {
  std::vector<int> open;
  for (int branch = 0; branch < std::ssize(is_open); ++branch) {
    if (is_open[branch] != 0) open.push_back(branch);
  }
  return open;
}

void DynamicNetwork::solve(std::span<const Complex> currents) {
  factors_.solve(currents, voltage_);
  is_complete_ = false;
}

}  // namespace gridsplit
