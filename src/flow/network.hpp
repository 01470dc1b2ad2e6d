#pragma once

#include <numbers>
#include <vector>

#include "flow/sparse_lu.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

inline constexpr double degree_rad = std::numbers::pi / 180;

/// Replaces an impedance of zero. At 1,000 MW on a base of 100 MVA, the angle across it is a millionth of a radian.
inline constexpr double least_impedance_pu = 1e-7;

/// A branch's 2 x 2 admittance matrix in per unit, which gives the currents into its ends from their voltages.
struct TwoPort {
  Complex from_from;
  Complex from_to;
  Complex to_from;
  Complex to_to;
};

TwoPort two_port(const Grid& grid, const Branch& branch);

/// The electrical model of one island, in per unit. Its nodes are the island's buses, renumbered from 0 in an order
/// that keeps the LU factors sparse.
struct Network {
  /// A branch in service: its index in the grid, and the nodes at its ends.
  struct Link {
    int branch;
    int from;
    int to;
    TwoPort admittance;
  };

  /// A unit in service: its index in the grid, and its node.
  struct Source {
    int unit;
    int node;
  };

  std::vector<BusIndex> buses;  ///< The bus of each node.
  std::vector<Link> links;
  std::vector<Source> sources;  ///< In the order of the grid's units.
  std::vector<Complex> demand;  ///< Each node's load, less what DC links inject there.
  Pattern pattern;
  std::vector<Complex> admittance;  ///< The bus admittance matrix, one value for each entry of `pattern`.

  [[nodiscard]] int size() const { return static_cast<int>(buses.size()); }
  [[nodiscard]] int entry(int row, int column) const { return pattern.entry(row, column); }
};

/// One network for each island, in the order of their first buses. Throws InputError for unusable electrical data.
std::vector<Network> split_into_networks(const Grid& grid);

}  // namespace gridsplit
