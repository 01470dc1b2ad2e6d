#include "dynamics/engine/dynamic_network.hpp"

#include <algorithm>

#include "grid/disjoint_sets.hpp"

namespace gridsplit {
namespace {

// A constant-power load turns into a constant impedance below 70 % of its initial voltage, and a constant-current load
// below 50 %. Otherwise the network would have no solution during a nearby fault.
constexpr double min_constant_power_voltage_share = 0.7;
constexpr double min_constant_current_voltage_share = 0.5;
// The iteration for such loads ends when no load's voltage changes by this much. Each iteration costs a network solve.
constexpr double load_tolerance_pu = 1e-6;
constexpr int max_load_iterations = 50;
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
  lu_.emplace(pattern_);
}

Complex& DynamicNetwork::entry(int row, int column) { return admittance_[pattern_.entry(row, column)]; }

void DynamicNetwork::add_links() {
  DisjointSets islands(size());
  for (const Network::Link& link : links_) {
    if (is_open[link.branch]) continue;
    const auto fault = faults_on_branches.find(link.branch);
    const TwoPort port = fault == faults_on_branches.end()
                             ? link.admittance
                             : faulted_two_port(grid_, grid_.branches[link.branch], fault->second);
    entry(link.from, link.from) += port.from_from;
    entry(link.from, link.to) += port.from_to;
    entry(link.to, link.from) += port.to_from;
    entry(link.to, link.to) += port.to_to;
    islands.join(link.from, link.to);
  }
  island_of_ = islands.representatives();
}

bool DynamicNetwork::rebuild(const std::vector<Source>& sources) {
  admittance_.assign(pattern_.column.size(), 0);
  add_links();
  std::vector<char> is_energised(size());
  for (const Source& source : sources) {
    entry(source.node, source.node) += source.admittance;
    is_energised[island_of_[source.node]] = 1;
  }
  for (int node = 0; node < size(); ++node) {
    const Bus& bus = grid_.buses[buses_[node]];
    entry(node, node) += is_energised[island_of_[node]] ? Complex(bus.shunt_mw, bus.shunt_mvar) / grid_.base_mva
                                                        : earthing_admittance_pu;
  }
  for (const auto& [node, fault] : faults_at_nodes) entry(node, node) += fault_admittance(fault);
  nonlinear_loads_.clear();
  for (const Load& load : loads) {
    if (!is_energised[island_of_[load.node]] || load.power_pu == 0.0) continue;
    const Complex admittance = std::conj(load.power_pu) / (initial_vm_pu_[load.node] * initial_vm_pu_[load.node]);
    entry(load.node, load.node) += admittance;
    if (load.model.impedance != 1) nonlinear_loads_.push_back({load.node, admittance, load.model});
  }
  return lu_->factor(admittance_);
}

// Y holds each load as an impedance. The rest of its current depends on the voltage, and is found by fixed-point
// iteration.
bool DynamicNetwork::solve(const std::vector<Complex>& source_currents) {
  for (int iteration = 0; iteration < max_load_iterations; ++iteration) {
    next_voltage_ = source_currents;
    for (const auto& [node, admittance, model] : nonlinear_loads_) {
      const double share = std::sqrt(std::norm(voltage_[node])) / initial_vm_pu_[node];
      const double power_voltage_share = std::max(share, min_constant_power_voltage_share);
      const double factor = model.impedance + model.current / std::max(share, min_constant_current_voltage_share) +
                            model.power / (power_voltage_share * power_voltage_share);
      next_voltage_[node] -= (factor - 1) * admittance * voltage_[node];
    }
    lu_->solve(next_voltage_);
    std::swap(voltage_, next_voltage_);
    const auto has_converged = [&](const NonlinearLoad& load) {
      return std::norm(voltage_[load.node] - next_voltage_[load.node]) < load_tolerance_pu * load_tolerance_pu;
    };
    if (std::ranges::all_of(nonlinear_loads_, has_converged)) return true;
  }
  return false;
}

}  // namespace gridsplit
