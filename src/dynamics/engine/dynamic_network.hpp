#pragma once

#include <map>
#include <span>
#include <utility>
#include <vector>

#include "dynamics/engine/reduced_factors.hpp"
#include "flow/network.hpp"
#include "gridsplit/flow.hpp"

namespace gridsplit {

/// The network equations Y V = I of a simulation, for all islands together. Only events change Y, so it is factored
/// again only then.
class DynamicNetwork {
 public:
  struct Fault {
    Complex impedance_pu;
    double location = 0;  ///< On a branch, the share of its length from its from end.
  };

  struct Shunt {
    int node;
    Complex admittance;
  };

  /// What is connected to the nodes. Currents may enter only at sources, and at iterated and held nodes.
  struct Devices {
    std::vector<Shunt> sources;  ///< The Norton equivalents that form a voltage. An island without one is dark.
    std::vector<Shunt> shunts;
    std::vector<int> iterated_nodes;  ///< Where a current depends on the voltage.
    std::vector<int> watched_nodes;   ///< Whose voltages a device measures from afar.
    std::vector<int> held_nodes;      ///< Whose voltages are given: each is its current over `holding_admittance_pu`.
  };

  /// So large that nothing else at a held node counts.
  static constexpr double holding_admittance_pu = 1e9;

  /// Starts at the flow's voltages.
  DynamicNetwork(const Grid& grid, const Flow& flow);

  /// Builds and factors Y; call it after changing the public members. Returns false if Y is singular.
  bool rebuild(const Devices& devices);
  /// Solves for the voltages, given the currents by node.
  void solve(std::span<const Complex> currents);

  [[nodiscard]] int size() const { return static_cast<int>(buses_.size()); }
  /// Of Y, in an order that keeps its factors sparse.
  [[nodiscard]] const Pattern& pattern() const { return pattern_; }
  [[nodiscard]] int node_of(BusIndex bus) const { return node_of_[bus]; }
  [[nodiscard]] BusIndex bus_of(int node) const { return buses_[node]; }
  /// An id below size(), which is the same for all nodes of one island.
  [[nodiscard]] int island_of(int node) const { return island_of_[node]; }
  [[nodiscard]] bool is_energised(int node) const { return is_island_energised_[island_of_[node]] != 0; }
  [[nodiscard]] double initial_vm_pu(int node) const { return initial_vm_pu_[node]; }
  /// By node, but up to date only at the nodes of the devices.
  [[nodiscard]] std::span<const Complex> device_voltages() const { return voltage_; }
  /// Of any node. The first call after solve() for a node without a device works out all such nodes.
  [[nodiscard]] Complex voltage(int node) const {
    if (!is_kept_[node]) complete_voltages();
    return voltage_[node];
  }

  /// Of a branch in service, with any fault on it. All 0 if it is open.
  [[nodiscard]] TwoPort present_two_port(int branch) const;
  /// Of the node's bus, with its switched shunts as they are set.
  [[nodiscard]] Complex present_shunt_pu(int node) const;
  /// The power that flows into a branch in service at its from end and at its to end.
  [[nodiscard]] std::pair<Complex, Complex> branch_powers_pu(int branch) const;
  [[nodiscard]] std::vector<int> open_branches() const;

  std::vector<char> is_open;  ///< Indexed by branch.
  std::map<int, Fault> faults_at_nodes;
  std::map<int, Fault> faults_on_branches;
  std::map<int, double> tap_ratios;  ///< By branch, where an event has changed it.

  /// Takes the index in Grid::switched_shunts. Like the members above, it takes effect at the next rebuild().
  void switch_shunt(int shunt, double mvar);

 private:
  void add_links(std::vector<Complex>& admittance);
  void complete_voltages() const {
    if (!std::exchange(is_complete_, true)) factors_.complete(voltage_);
  }

  const Grid& grid_;
  std::vector<BusIndex> buses_;
  std::vector<int> node_of_;
  std::vector<Network::Link> links_;
  Pattern pattern_;
  std::vector<int> island_of_;
  std::vector<char> is_island_energised_;
  std::vector<char> is_kept_;
  std::vector<double> initial_vm_pu_;
  std::map<int, double> switched_mvar_;  // By switched shunt, where an event has changed it.
  std::map<int, double> added_mvar_;     // By node, the sum of those changes.
  ReducedFactors factors_;
  mutable std::vector<Complex> voltage_;
  mutable bool is_complete_ = true;
};

}  // namespace gridsplit
