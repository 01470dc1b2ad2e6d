#include "coherency/swing_modes.hpp"

#include <algorithm>
#include <cmath>

#include "coherency/eigen_solver.hpp"

namespace gridsplit {
namespace {

// In (rad/s)^2. K alone has no inverse, because of the zero mode. A shift near the slowest swings keeps their
// eigenvalues well apart.
constexpr double spectral_shift = 1;
// The least V1 V2 cos(angle) of a branch, so that one loaded to near 90 degrees still couples its ends.
constexpr double min_synchronising_factor = 0.1;

// Small swings of classical machines obey M x'' = -K x, where K holds the synchronising coefficients of the network
// reduced to the machines. The slowest modes are the largest eigenvalues of the symmetric matrix
// sqrt(M) (K + shift M)^-1 sqrt(M). K is dense, so it is never formed: a product takes one sparse solve of the network.
class InverseSwingMatrix {
 public:
  InverseSwingMatrix(const Network& network, const Flow& flow, const std::vector<BusMachine>& machines)
      : machines_(machines), lu_(network.pattern), bus_angles_(network.size()) {
    std::vector<double> matrix(network.admittance.size());
    for (const Network::Link& link : network.links) {
      const BusIndex from = network.buses[link.from];
      const BusIndex to = network.buses[link.to];
      const double factor = flow.converged ? flow.vm_pu[from] * flow.vm_pu[to] *
                                                 std::cos((flow.va_deg[from] - flow.va_deg[to]) * degree_rad)
                                           : 1;
      const double synchronising_pu = std::abs(link.admittance.from_to) * std::max(factor, min_synchronising_factor);
      for (const auto& [own, other] : {std::pair(link.from, link.to), std::pair(link.to, link.from)}) {
        matrix[network.entry(own, own)] += synchronising_pu;
        matrix[network.entry(own, other)] -= synchronising_pu;
      }
    }
    for (const BusMachine& machine : machines) {
      matrix[network.entry(machine.node, machine.node)] +=
          machine.susceptance_pu * spectral_shift * machine.inertia_pu_s2 / rotor_diagonal(machine);
    }
    if (!lu_.factor(matrix)) throw InputError("the grid's swing equations have no solution");
  }

  void multiply(std::span<double> vector) {
    std::ranges::fill(bus_angles_, 0);
    for (std::size_t row = 0; row < machines_.size(); ++row) {
      const BusMachine& machine = machines_[row];
      vector[row] *= std::sqrt(machine.inertia_pu_s2);
      bus_angles_[machine.node] = machine.susceptance_pu * vector[row] / rotor_diagonal(machine);
    }
    lu_.solve(bus_angles_);
    for (std::size_t row = 0; row < machines_.size(); ++row) {
      const BusMachine& machine = machines_[row];
      vector[row] = std::sqrt(machine.inertia_pu_s2) *
                    (vector[row] + machine.susceptance_pu * bus_angles_[machine.node]) / rotor_diagonal(machine);
    }
  }

 private:
  // The coefficient of the rotor angle in its own shifted equation, by which that angle is eliminated.
  static double rotor_diagonal(const BusMachine& machine) {
    return machine.susceptance_pu + spectral_shift * machine.inertia_pu_s2;
  }

  const std::vector<BusMachine>& machines_;
  SparseLu<double> lu_;
  std::vector<double> bus_angles_;
};

}  // namespace

std::optional<std::vector<SwingMode>> slowest_swing_modes(const Network& network, const Flow& flow,
                                                          const std::vector<BusMachine>& machines, int count) {
  InverseSwingMatrix matrix(network, flow, machines);
  std::optional<std::vector<Eigenpair>> pairs = largest_eigenpairs(
      [&](std::span<double> vector) { matrix.multiply(vector); }, static_cast<int>(machines.size()), count);
  if (!pairs) return std::nullopt;
  std::vector<SwingMode> modes;
  for (Eigenpair& pair : *pairs) {
    for (std::size_t row = 0; row < machines.size(); ++row) pair.vector[row] /= std::sqrt(machines[row].inertia_pu_s2);
    modes.push_back({1 / pair.value - spectral_shift, std::move(pair.vector)});
  }
  return modes;
}

}  // namespace gridsplit
