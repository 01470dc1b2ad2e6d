#include "dynamics/engine/live_network.hpp"

#include <algorithm>

#include "grid/disjoint_sets.hpp"

namespace gridsplit {
namespace {

// Below these shares of its first voltage a load turns into an impedance, or a fault would draw it an endless current.
constexpr double least_for_constant_power = 0.7;
constexpr double least_for_constant_current = 0.5;
constexpr double settled_pu = 1e-6;
constexpr int most_load_iterations = 50;
constexpr double solid_fault_pu = 1e-6;

Complex fault_admittance(const LiveNetwork::Fault& fault) {
  return 1.0 / (std::abs(fault.impedance_pu) < solid_fault_pu ? Complex(0, solid_fault_pu) : fault.impedance_pu);
}

// The two stretches on either side of the fault, with the node between them eliminated.
TwoPort faulted_two_port(const Grid& grid, const Branch& branch, const LiveNetwork::Fault& fault) {
  const auto stretch = [](Branch part, double share) {
    part.resistance_pu *= share;
    part.reactance_pu *= share;
    part.charging_pu *= share;
    return part;
  };
  Branch near = stretch(branch, fault.location);
  Branch far = stretch(branch, 1 - fault.location);
  near.to_shunt_mw = near.to_shunt_mvar = far.from_shunt_mw = far.from_shunt_mvar = far.shift_deg = 0;
  far.tap_ratio = 1;
  const TwoPort first = two_port(grid, near);
  const TwoPort second = two_port(grid, far);
  const Complex middle = first.to_to + second.from_from + fault_admittance(fault);
  return {first.from_from - first.from_to * first.to_from / middle, -first.from_to * second.from_to / middle,
          -second.to_from * first.to_from / middle, second.to_to - second.to_from * second.from_to / middle};
}

}  // namespace

LiveNetwork::LiveNetwork(const Grid& grid, const Flow& flow)
    : is_open(grid.branches.size()), grid_(grid), node_of_(grid.buses.size(), -1), pattern_{{0}, {}} {
  for (const Network& network : split_into_networks(grid)) {
    const int first_node = size();
    const int first_entry = pattern_.first.back();
    for (int node = 0; node < network.size(); ++node) {
      const BusIndex bus = network.buses[node];
      node_of_[bus] = size();
      buses_.push_back(bus);
      pattern_.first.push_back(first_entry + network.pattern.first[node + 1]);
      first_vm_pu_.push_back(flow.vm_pu[bus]);
      voltage_.push_back(std::polar(flow.vm_pu[bus], flow.va_deg[bus] * degree_rad));
    }
    for (const int column : network.pattern.column) pattern_.column.push_back(first_node + column);
    for (const Network::Link& link : network.links)
      links_.push_back({link.branch, first_node + link.from, first_node + link.to, link.admittance});
  }
  lu_.emplace(pattern_);
}

Complex& LiveNetwork::entry(int row, int column) { return admittance_[pattern_.entry(row, column)]; }

void LiveNetwork::add_links() {
  DisjointSets parts(size());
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
    parts.join(link.from, link.to);
  }
  part_of_ = parts.representatives();
}

bool LiveNetwork::rebuild(const std::vector<Source>& sources) {
  admittance_.assign(pattern_.column.size(), 0);
  add_links();
  std::vector<char> is_fed(size());
  for (const Source& source : sources) {
    entry(source.node, source.node) += source.admittance;
    is_fed[part_of_[source.node]] = 1;
  }
  for (int node = 0; node < size(); ++node) {
    const Bus& bus = grid_.buses[buses_[node]];
    // A dark part is earthed, so that it has a solution: 0.
    entry(node, node) += is_fed[part_of_[node]] ? Complex(bus.shunt_mw, bus.shunt_mvar) / grid_.base_mva : 1e3;
  }
  for (const auto& [node, fault] : faults_at_nodes) entry(node, node) += fault_admittance(fault);
  bending_.clear();
  for (const Draw& draw : draws) {
    if (!is_fed[part_of_[draw.node]] || draw.power_pu == 0.0) continue;
    const Complex admittance = std::conj(draw.power_pu) / (first_vm_pu_[draw.node] * first_vm_pu_[draw.node]);
    entry(draw.node, draw.node) += admittance;
    if (draw.model.impedance != 1) bending_.push_back({draw.node, admittance, draw.model});
  }
  return lu_->factor(admittance_);
}

// Y holds each load as an impedance. What it draws beyond that depends on the voltage, and is found by repetition.
bool LiveNetwork::solve(const std::vector<Complex>& injected) {
  for (int iteration = 0; iteration < most_load_iterations; ++iteration) {
    next_voltage_ = injected;
    for (const auto& [node, admittance, model] : bending_) {
      const double share = std::sqrt(std::norm(voltage_[node])) / first_vm_pu_[node];
      const double for_power = std::max(share, least_for_constant_power);
      const double factor = model.impedance + model.current / std::max(share, least_for_constant_current) +
                            model.power / (for_power * for_power);
      next_voltage_[node] -= (factor - 1) * admittance * voltage_[node];
    }
    lu_->solve(next_voltage_);
    std::swap(voltage_, next_voltage_);
    const auto has_settled = [&](const BendingDraw& draw) {
      return std::norm(voltage_[draw.node] - next_voltage_[draw.node]) < settled_pu * settled_pu;
    };
    if (std::ranges::all_of(bending_, has_settled)) return true;
  }
  return false;
}

}  // namespace gridsplit
