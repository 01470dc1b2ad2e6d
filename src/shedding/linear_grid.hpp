#pragma once

#include <span>
#include <vector>

#include "flow/sparse_lu.hpp"
#include "islanding/model/weights.hpp"
#include "relief/split_grid.hpp"

namespace gridsplit {

/// The part of the grid that gets islands, linearised at its state before the split. MW follow the changes of the
/// angles, and Mvar those of the voltages. Its points are the buses, in an order that keeps the factors sparse.
struct LinearGrid {
  struct Point {
    BusIndex bus = 0;
    double capacity_mw = 0;  ///< The most that its units can give, with the reserve.
    double turndown_mw = 0;  ///< How far they can go down from there.
    double reserve_mw = 0;
    double load_mw = 0;       ///< What can be shed.
    double surplus_mw = 0;    ///< The capacity, less all that is drawn here.
    double support_mvar = 0;  ///< What its plant adds for each pu that the voltage falls.
    double max_rise_pu = 0;   ///< Up to its upper voltage limit.
    double max_drop_pu = 0;   ///< Down to its lower one.
  };

  struct Tie {
    int from = 0;
    int to = 0;
    int branch = 0;
    double mw_per_rad = 0;  ///< Also the Mvar for each pu of voltage across it.
    double flow_mw = 0;     ///< At its middle.
    double half_loss_mw = 0;
    double from_mvar = 0;  ///< What it takes at each end.
    double to_mvar = 0;
    double loss_per_mw2 = 0;
    double r_over_x = 0;
    double limit_mw = unlimited;  ///< By its rating or its angle limit.
  };

  LinearGrid(const StartingPoint& start, const WeightedBuses& buses);

  [[nodiscard]] int size() const { return static_cast<int>(points.size()); }
  [[nodiscard]] std::span<const int> ties_at(int point) const {
    return std::span(incidence.column)
        .subspan(incidence.row_start[point], incidence.row_start[point + 1] - incidence.row_start[point]);
  }

  std::vector<Point> points;
  std::vector<double> mvar_per_mw;  ///< Of each point's load.
  std::vector<Tie> ties;
  std::vector<int> point_of_bus;  ///< -1 for a bus that gets no island.
  std::vector<int> anchors;       ///< A point of each group.
  Pattern incidence;              ///< The ties at each point.
  Pattern factor;
  double load_mw = 0;
};

/// What enters a branch at each end, in MVA, at the voltages that the grid stores.
std::pair<Complex, Complex> stored_branch_flow_mva(const Grid& grid, const Branch& branch);

}  // namespace gridsplit
