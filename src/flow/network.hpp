#pragma once

#include <numbers>
#include <vector>

#include "flow/sparse_lu.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

inline constexpr double degree_rad = std::numbers::pi / 180;

/// Stands in for an impedance of zero. It turns the voltage by a millionth of a radian at 1,000 MW.
inline constexpr double least_impedance_pu = 1e-7;

/// The currents into a branch's two ends, from their voltages.
struct TwoPort {
  Complex from_from;
  Complex from_to;
  Complex to_from;
  Complex to_to;
};

TwoPort two_port(const Grid& grid, const Branch& branch);

/// One connected part of a grid, in per unit. Its nodes are its buses, in a good order for elimination.
struct Network {
  struct Link {
    int branch;
    int from;
    int to;
    TwoPort admittance;
  };

  struct Source {
    int unit;
    int node;
  };

  std::vector<BusIndex> buses;
  std::vector<Link> links;
  std::vector<Source> sources;  ///< The units in service, in the grid's order.
  std::vector<Complex> demand;  ///< Load, less what DC links inject.
  Pattern pattern;
  std::vector<Complex> admittance;

  [[nodiscard]] int size() const { return static_cast<int>(buses.size()); }
  [[nodiscard]] int entry(int row, int column) const { return pattern.entry(row, column); }
};

/// In the order of their first buses. Throws InputError for a grid without sound electrical data.
std::vector<Network> split_into_networks(const Grid& grid);

}  // namespace gridsplit
