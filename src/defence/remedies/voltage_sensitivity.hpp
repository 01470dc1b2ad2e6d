#pragma once

#include <optional>
#include <span>

#include "defence/look_ahead/model.hpp"

namespace gridsplit {

/// How a weighted sum of voltages, in pu, would change in the steady state near a simulated one. Machines hold their
/// voltages and share any imbalance by their size, and loads are impedances. All is by node.
struct VoltageSensitivity {
  std::vector<Complex> per_injection;  ///< For 1 pu of active power in the real part, and of reactive in the other.
  std::vector<double> per_set_point;   ///< For 1 pu more at a node whose voltage is held.

  [[nodiscard]] double of_injection(int node, Complex power_pu) const {
    return per_injection[node].real() * power_pu.real() + per_injection[node].imag() * power_pu.imag();
  }
};

/// One solve with the transposed Jacobian of the power flow. Returns nothing if that is singular.
std::optional<VoltageSensitivity> voltage_sensitivity(const DefenceModel& model, const PowerSystem& system,
                                                      std::span<const double> weights);

}  // namespace gridsplit
