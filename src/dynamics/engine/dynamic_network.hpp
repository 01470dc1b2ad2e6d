#pragma once

#include <map>
#include <optional>
#include <vector>

#include "flow/network.hpp"
#include "gridsplit/dynamics.hpp"
#include "gridsplit/flow.hpp"

namespace gridsplit {

/// The network equations Y V = I of a simulation, for all islands together. Only events change Y, so it is factored
/// again only then.
class DynamicNetwork {
 public:
  /// A load, or as a negative load a DC link's end or a unit without a machine. It draws `power_pu` at its initial
  /// voltage.
  struct Load {
    int node;
    Complex power_pu;
    LoadModel model;
  };

  struct Fault {
    Complex impedance_pu;
    double location = 0;  ///< On a branch, the share of its length from its from end.
  };

  /// The admittance of a running machine's Norton equivalent.
  struct Source {
    int node;
    Complex admittance;
  };

  /// Starts at the flow's voltages.
  DynamicNetwork(const Grid& grid, const Flow& flow);

  /// Builds and factors Y; call it after changing the public members. Returns false if Y is singular.
  bool rebuild(const std::vector<Source>& sources);
  /// Solves for the voltages, given the machines' Norton currents by node. Returns whether the loads' currents
  /// converged.
  bool solve(const std::vector<Complex>& source_currents);

  [[nodiscard]] int size() const { return static_cast<int>(buses_.size()); }
  [[nodiscard]] int node_of(BusIndex bus) const { return node_of_[bus]; }
  [[nodiscard]] BusIndex bus_of(int node) const { return buses_[node]; }
  /// An id below size(), which is the same for all nodes of one island.
  [[nodiscard]] int island_of(int node) const { return island_of_[node]; }
  [[nodiscard]] Complex voltage(int node) const { return voltage_[node]; }
  [[nodiscard]] double initial_vm_pu(int node) const { return initial_vm_pu_[node]; }

  std::vector<Load> loads;
  std::vector<char> is_open;  ///< Indexed by branch.
  std::map<int, Fault> faults_at_nodes;
  std::map<int, Fault> faults_on_branches;

 private:
  struct NonlinearLoad {
    int node;
    Complex admittance;
    LoadModel model;
  };

  Complex& entry(int row, int column);
  void add_links();

  const Grid& grid_;
  std::vector<BusIndex> buses_;
  std::vector<int> node_of_;
  std::vector<Network::Link> links_;
  Pattern pattern_;
  std::optional<SparseLu<Complex>> lu_;
  std::vector<Complex> admittance_;
  std::vector<int> island_of_;
  std::vector<NonlinearLoad> nonlinear_loads_;  // The loads with a constant-current or constant-power share.
  std::vector<double> initial_vm_pu_;
  std::vector<Complex> voltage_;
  std::vector<Complex> next_voltage_;
};

}  // namespace gridsplit
