#include "defence/remedies/voltage_sensitivity.hpp"

#include "dynamics/verdicts/synchronism.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// The unknowns of a node are its angle and the logarithm of its voltage, and its equations those of its active and
// reactive power. The equation of a held quantity is replaced by one that fixes it.
class PolarJacobian {
 public:
  explicit PolarJacobian(const Pattern& of_nodes) : of_nodes_(of_nodes), pattern_{{0}, {}} {
    for (int row = 0; row < 2 * of_nodes.size(); ++row) {
      for (int entry = of_nodes.row_start[row / 2]; entry < of_nodes.row_start[row / 2 + 1]; ++entry)
        pattern_.column.insert(pattern_.column.end(), {2 * of_nodes.column[entry], 2 * of_nodes.column[entry] + 1});
      pattern_.row_start.push_back(static_cast<int>(pattern_.column.size()));
    }
    values_.resize(pattern_.column.size());
  }

  // For the part of a node's outflow that is its voltage times the conjugate current due to the voltage at `other`.
  void add_outflow(int node, int other, Complex power_pu) {
    const Complex by_angle = Complex(0, 1) * power_pu;
    add(node, node, by_angle, power_pu);
    add(node, other, -by_angle, power_pu);
  }

  void hold(int row) {
    std::fill(values_.begin() + pattern_.row_start[row], values_.begin() + pattern_.row_start[row + 1], 0);
    values_[pattern_.entry(row, row)] = 1;
  }

  bool solve_transposed(std::vector<double>& right_side) const {
    SparseLu<double> lu(pattern_);
    if (!lu.factor(values_)) return false;
    lu.solve_transposed(right_side);
    return true;
  }

 private:
  void add(int node, int other, Complex by_angle, Complex by_voltage) {
    const int offset = 2 * (of_nodes_.entry(node, other) - of_nodes_.row_start[node]);
    double* const active = &values_[pattern_.row_start[2 * static_cast<std::size_t>(node)] + offset];
    double* const reactive = &values_[pattern_.row_start[2 * node + 1] + offset];
    active[0] += by_angle.real();
    active[1] += by_voltage.real();
    reactive[0] += by_angle.imag();
    reactive[1] += by_voltage.imag();
  }

  const Pattern& of_nodes_;
  Pattern pattern_;
  std::vector<double> values_;
};

void add_network(const Grid& grid, const PowerSystem& system, PolarJacobian& jacobian) {
  const DynamicNetwork& network = system.network();
  const auto add = [&](int node, int other, Complex admittance) {
    jacobian.add_outflow(node, other, network.voltage(node) * std::conj(admittance * network.voltage(other)));
  };
  for (int index = 0; index < std::ssize(grid.branches); ++index) {
    if (!exists(grid, grid.branches[index])) continue;
    const TwoPort port = network.present_two_port(index);
    const int from = network.node_of(grid.branches[index].from_index);
    const int to = network.node_of(grid.branches[index].to_index);
    add(from, from, port.from_from);
    add(from, to, port.from_to);
    add(to, from, port.to_from);
    add(to, to, port.to_to);
  }
  for (int node = 0; node < network.size(); ++node) {
    add(node, node, network.present_shunt_pu(node));
    jacobian.add_outflow(node, node, network.voltage(node) * std::conj(system.loads().current_pu(node, network)));
  }
}

}  // namespace

std::optional<VoltageSensitivity> voltage_sensitivity(const DefenceModel& model, const PowerSystem& system,
                                                      std::span<const double> weights) {
  const DynamicNetwork& network = system.network();
  const std::vector<Generator>& generators = system.generators();
  const std::vector<IslandMachines> islands = machines_by_island(system);
  std::vector<char> is_held(2 * weights.size());
  for (const IslandMachines& machines : islands) {
    is_held[2 * static_cast<std::size_t>(generators[machines.generators.front()].node)] = 1;
    for (const int index : machines.generators) is_held[2 * generators[index].node + 1] = 1;
  }
  PolarJacobian jacobian(network.pattern());
  add_network(model.grid, system, jacobian);
  std::vector<double> adjoint(is_held.size());
  for (int row = 0; row < std::ssize(is_held); ++row) {
    if (!network.is_energised(row / 2)) is_held[row] = 1;
    if (is_held[row] != 0) jacobian.hold(row);
    if (row % 2 == 1) adjoint[row] = weights[row / 2] * std::abs(network.voltage(row / 2));
  }
  if (!jacobian.solve_transposed(adjoint)) return std::nullopt;

  VoltageSensitivity sensitivity;
  for (std::size_t row = 0; row < adjoint.size(); row += 2) {
    sensitivity.per_injection.emplace_back(is_held[row] != 0 ? 0 : adjoint[row],
                                           is_held[row + 1] != 0 ? 0 : adjoint[row + 1]);
    sensitivity.per_set_point.push_back(is_held[row + 1] != 0 ? adjoint[row + 1] : 0);
  }
  // So far one machine of each island takes up the balance.
  std::vector<double> shared(weights.size());
  for (const auto& [island, members] : islands) {
    double base_mva = 0;
    for (const int index : members) {
      shared[island] += generators[index].base_mva * sensitivity.per_injection[generators[index].node].real();
      base_mva += generators[index].base_mva;
    }
    shared[island] /= base_mva;
  }
  for (int node = 0; node < network.size(); ++node) sensitivity.per_injection[node] -= shared[network.island_of(node)];
  return sensitivity;
}

}  // namespace gridsplit
