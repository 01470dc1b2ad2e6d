#include "dynamics/engine/loads.hpp"

#include <algorithm>

namespace gridsplit {

Loads::Loads(const Grid& grid, const Flow& flow, const DynamicNetwork& network,
             const LoadCharacteristic& characteristic)
    : characteristic_(characteristic), are_mw_and_mvar_alike_(characteristic.mw == characteristic.mvar) {
  const bool follows_frequency = characteristic.mw.frequency_factor != 0 || characteristic.mvar.frequency_factor != 0;
  for (int node = 0; node < network.size(); ++node) {
    const BusIndex bus = network.bus_of(node);
    loads_.push_back({node, Complex(flow.load_mw[bus], flow.load_mvar[bus]) / grid.base_mva});
    initial_mw_.push_back(network.initial_vm_pu(node) > 0 ? std::max(grid.buses[bus].load_mw, 0.0) : 0);
    if (follows_frequency) meters_.emplace_back(network.voltage(node));
  }
  left_mw_ = initial_mw_;
}

int Loads::add_constant_current(int node, Complex power_pu) {
  loads_.push_back({node, power_pu});
  return static_cast<int>(loads_.size()) - 1;
}

double Loads::shed(int node, double wanted_mw) {
  if (left_mw_[node] <= 0) return 0;
  const double taken_mw = std::min(wanted_mw, left_mw_[node]);
  loads_[node].power_pu *= 1 - taken_mw / left_mw_[node];
  left_mw_[node] -= taken_mw;
  shed_mw_ += taken_mw;
  return taken_mw;
}

void Loads::connect(const DynamicNetwork& network, DynamicNetwork::Devices& devices) {
  const bool are_impedances =
      characteristic_.mw.is_constant_impedance() && characteristic_.mvar.is_constant_impedance();
  varying_.clear();
  for (int index = 0; index < std::ssize(loads_); ++index) {
    const auto [node, power_pu] = loads_[index];
    const double vm_pu = network.initial_vm_pu(node);
    if (power_pu == 0.0 || vm_pu == 0) continue;
    const Complex admittance = std::conj(power_pu) / (vm_pu * vm_pu);
    devices.shunts.push_back({node, admittance});
    const bool is_of_bus = index < network.size();
    if (is_of_bus && are_impedances) continue;
    varying_.push_back({node, is_of_bus, admittance, vm_pu});
    devices.iterated_nodes.push_back(node);
  }
}

// Its admittance at this voltage, less the one that Y holds.
Phasor Loads::extra_admittance(const VaryingLoad& load, Phasor voltage) const {
  constexpr LoadResponse constant_current{.shares = {0, 1, 0}};
  const double share = voltage.magnitude() / load.initial_vm_pu;
  const double deviation = meters_.empty() ? 0 : meters_[load.node].deviation();
  const double mw_ratio = (load.is_of_bus ? characteristic_.mw : constant_current).admittance_ratio(share, deviation);
  const double mvar_ratio =
      load.is_of_bus && !are_mw_and_mvar_alike_ ? characteristic_.mvar.admittance_ratio(share, deviation) : mw_ratio;
  return {(mw_ratio - 1) * load.admittance.real(), (mvar_ratio - 1) * load.admittance.imag()};
}

void Loads::add_currents(std::span<const Complex> voltages, std::span<Complex> currents) const {
  for (const VaryingLoad& load : varying_) {
    const Phasor voltage = to_phasor(voltages[load.node]);
    currents[load.node] -= (extra_admittance(load, voltage) * voltage).to_complex();
  }
}

Complex Loads::current_pu(int load, const DynamicNetwork& network) const {
  const auto [node, power_pu] = loads_[load];
  const double vm_pu = network.initial_vm_pu(node);
  if (vm_pu == 0) return 0;
  const VaryingLoad varying{node, load < network.size(), std::conj(power_pu) / (vm_pu * vm_pu), vm_pu};
  const Complex voltage = network.voltage(node);
  return (varying.admittance + extra_admittance(varying, to_phasor(voltage)).to_complex()) * voltage;
}

void Loads::measure_frequencies(std::span<const Complex> voltages, double duration_s, double nominal_rad_per_s) {
  if (meters_.empty()) return;
  const FrequencyMeter::Step step(duration_s, nominal_rad_per_s);
  for (const VaryingLoad& load : varying_) {
    if (load.is_of_bus) meters_[load.node].update(voltages[load.node], step);
  }
}

}  // namespace gridsplit
