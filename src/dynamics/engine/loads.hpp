#pragma once

#include <span>
#include <vector>

#include "dynamics/engine/dynamic_network.hpp"
#include "dynamics/engine/frequency_meter.hpp"
#include "dynamics/models/load_characteristic.hpp"
#include "dynamics/models/phasors.hpp"

namespace gridsplit {

/// The loads of a simulation. DC links' ends and units without a model count as negative loads of constant current.
/// Y holds each load as an impedance. The rest of its current depends on the voltage, and is found by iteration.
class Loads {
 public:
  /// The buses' loads, each of which has its node as its index.
  Loads(const Grid& grid, const Flow& flow, const DynamicNetwork& network, const LoadCharacteristic& characteristic);

  /// Returns its index.
  int add_constant_current(int node, Complex power_pu);
  /// What a load draws at its initial voltage. Call connect() after changing it.
  [[nodiscard]] Complex& power_pu(int load) { return loads_[load].power_pu; }
  /// The current that a load draws, as of the last solution of the network.
  [[nodiscard]] Complex current_pu(int load, const DynamicNetwork& network) const;
  /// Sheds up to this much of a bus's load, and returns how much there was.
  double shed(int node, double wanted_mw);

  /// Adds the loads' admittances and the nodes of those that need iteration. Call it after events.
  void connect(const DynamicNetwork& network, DynamicNetwork::Devices& devices);
  /// Adds the currents that Y does not hold, at these voltages.
  void add_currents(std::span<const Complex> voltages, std::span<Complex> currents) const;
  /// Call it after each step.
  void measure_frequencies(std::span<const Complex> voltages, double duration_s, double nominal_rad_per_s);

  /// By node, as the grid states it; 0 where it is negative or had no supply.
  [[nodiscard]] const std::vector<double>& initial_mw() const { return initial_mw_; }
  [[nodiscard]] const std::vector<double>& left_mw() const { return left_mw_; }
  [[nodiscard]] double shed_mw() const { return shed_mw_; }

 private:
  struct Load {
    int node;
    Complex power_pu;
  };

  struct VaryingLoad {
    int node;
    bool is_of_bus;
    Complex admittance;
    double initial_vm_pu;
  };

  [[nodiscard]] Phasor extra_admittance(const VaryingLoad& load, Phasor voltage) const;

  LoadCharacteristic characteristic_;
  bool are_mw_and_mvar_alike_;
  std::vector<Load> loads_;
  std::vector<VaryingLoad> varying_;
  std::vector<FrequencyMeter> meters_;  // By node; empty unless the loads depend on the frequency.
  std::vector<double> initial_mw_;
  std::vector<double> left_mw_;
  double shed_mw_ = 0;
};

}  // namespace gridsplit
