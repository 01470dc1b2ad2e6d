#pragma once

#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "flow/sparse_lu.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

inline constexpr double degree_rad = std::numbers::pi / 180;

/// Replaces an impedance of zero. At 1,000 MW on a base of 100 MVA, the angle across it is a millionth of a radian.
inline constexpr double least_impedance_pu = 1e-7;

/// Vector groups shift by multiples of 30 degrees. A smaller shift is a phase shifter's, which steers power.
inline constexpr double least_vector_group_rad = 25 * degree_rad;

/// A branch's 2 x 2 admittance matrix in per unit, which gives the currents into its ends from their voltages.
struct TwoPort {
  Complex from_from;
  Complex from_to;
  Complex to_from;
  Complex to_to;

  /// The power into the from end and into the to end at these voltages: in per unit, or in MVA if given the base.
  [[nodiscard]] std::pair<Complex, Complex> powers(Complex from, Complex to, double base_mva = 1) const {
    return {base_mva * from * std::conj(from_from * from + from_to * to),
            base_mva * to * std::conj(to_from * from + to_to * to)};
  }
};

TwoPort two_port(const Grid& grid, const Branch& branch);

/// How a load of constant current or impedance departs from its stated value as the voltage changes, in per unit.
struct VaryingLoad {
  Complex current_part;    ///< Drawn at `stated_vm_pu`.
  Complex impedance_part;  ///< Drawn at `stated_vm_pu`.
  double stated_vm_pu = 1;

  /// What the load draws beyond its stated value.
  [[nodiscard]] Complex excess(double vm_pu) const {
    const double ratio = vm_pu / stated_vm_pu;
    return current_part * (ratio - 1) + impedance_part * (ratio * ratio - 1);
  }
  /// The derivative of excess() by the voltage magnitude.
  [[nodiscard]] Complex slope(double vm_pu) const {
    return (current_part + impedance_part * (2 * vm_pu / stated_vm_pu)) / stated_vm_pu;
  }
};

VaryingLoad varying_load(const Grid& grid, const Bus& bus);

/// The electrical model of one island, in per unit. Its nodes are the island's buses, renumbered from 0 in an order
/// that keeps the LU factors sparse.
struct Network {
  /// A branch in service: its index in the grid, and the nodes at its ends.
  struct Link {
    int branch;
    int from;
    int to;
    TwoPort admittance;
    /// The phase shift, give or take whole turns so that the vector groups around a loop cancel: 330 degrees in
    /// parallel with -30 drive no current.
    double shift_rad;

    [[nodiscard]] bool has_vector_group() const { return std::abs(shift_rad) > least_vector_group_rad; }
  };

  /// A unit in service: its index in the grid, and its node.
  struct Source {
    int unit;
    int node;
  };

  /// An end of a DC link in service: its index in Flow::converter_mvar, and its node.
  struct Terminal {
    int converter;
    int node;
  };

  std::vector<BusIndex> buses;  ///< The bus of each node.
  std::vector<Link> links;
  std::vector<Source> sources;  ///< In the order of the grid's units.
  std::vector<Terminal> terminals;
  std::vector<Complex> demand;  ///< Each node's load, less what DC links inject there, both as the grid states them.
  std::vector<VaryingLoad> varying_loads;  ///< One for each node, or none if every load is of constant power.
  Pattern pattern;
  std::vector<Complex> admittance;  ///< The bus admittance matrix, one value for each entry of `pattern`.

  [[nodiscard]] int size() const { return static_cast<int>(buses.size()); }
  [[nodiscard]] int entry(int row, int column) const { return pattern.entry(row, column); }
};

inline const Converter& converter_at(const Grid& grid, Network::Terminal terminal) {
  const DcLink& link = grid.dc_links[terminal.converter / 2];
  return terminal.converter % 2 == 0 ? link.from : link.to;
}

/// The angle, give or take whole turns, that is nearest to `near_rad`.
inline double nearest_turn_rad(double angle_rad, double near_rad) {
  constexpr double turn_rad = 2 * std::numbers::pi;
  return angle_rad + turn_rad * std::round((near_rad - angle_rad) / turn_rad);
}

/// One network for each island, in the order of their first buses. Throws InputError for unusable electrical data.
std::vector<Network> split_into_networks(const Grid& grid);

}  // namespace gridsplit
