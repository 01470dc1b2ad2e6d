#pragma once

#include <map>
#include <optional>
#include <vector>

#include "flow/network.hpp"
#include "gridsplit/dynamics.hpp"
#include "gridsplit/flow.hpp"

namespace gridsplit {

/// The network during a run: Y V = I. Events change Y, whose pattern stays, and it is factored again only then.
class LiveNetwork {
 public:
  /// A load or a stand-in, which draws `power_pu` at the voltage of the start.
  struct Draw {
    int node;
    Complex power_pu;
    LoadModel model;
  };

  struct Fault {
    Complex impedance_pu;
    double location = 0;  ///< On a branch, from its from end.
  };

  struct Source {
    int node;
    Complex admittance;
  };

  /// Starts at the flow's voltages.
  LiveNetwork(const Grid& grid, const Flow& flow);

  /// Takes in the changes to the members below. False where the network then has no solution.
  bool rebuild(const std::vector<Source>& sources);
  /// Solves for the voltages. Returns whether the loads' currents settled.
  bool solve(const std::vector<Complex>& injected);

  [[nodiscard]] int size() const { return static_cast<int>(buses_.size()); }
  [[nodiscard]] int node_of(BusIndex bus) const { return node_of_[bus]; }
  [[nodiscard]] BusIndex bus_of(int node) const { return buses_[node]; }
  /// The same for the nodes of one connected part, and below size().
  [[nodiscard]] int part_of(int node) const { return part_of_[node]; }
  [[nodiscard]] Complex voltage(int node) const { return voltage_[node]; }
  [[nodiscard]] double first_vm_pu(int node) const { return first_vm_pu_[node]; }

  std::vector<Draw> draws;
  std::vector<char> is_open;  ///< By branch.
  std::map<int, Fault> faults_at_nodes;
  std::map<int, Fault> faults_on_branches;

 private:
  struct BendingDraw {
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
  std::vector<int> part_of_;
  std::vector<BendingDraw> bending_;  // Those that are more than an impedance.
  std::vector<double> first_vm_pu_;
  std::vector<Complex> voltage_;
  std::vector<Complex> next_voltage_;
};

}  // namespace gridsplit
