#pragma once

#include <cstdint>
#include <vector>

#include "grid/bus_lookup.hpp"
#include "gridsplit/dynamics.hpp"

namespace gridsplit::report {

/// How a branch is drawn. painter.js uses the same numbers.
enum class BranchState : std::uint8_t { closed, tripped, outage, absent };

/// What the drawing of the grid shows for one plan or simulation. The lists are indexed like the grid's.
struct MapState {
  int islands = 0;
  std::vector<int> island_of_bus;  ///< -1 for none. Without a split, it holds each bus's group instead.
  bool is_split = false;           ///< Whether island_of_bus holds islands rather than groups.
  std::vector<BranchState> branches;
  std::vector<double> shed_mw;
  std::vector<BusIndex> faulted_buses;
  std::vector<BusIndex> buses_with_tripped_units;  ///< Ascending.
  std::vector<BusIndex> dark_buses;                ///< Those that a secured plan gives up.
};

/// Throws InputError for a bus that the grid lacks.
BusIndex drawn_bus_index(const BusLookup& lookup, BusNumber bus);

// These throw InputError for a result that was made for another grid.

MapState map_state_of(const Grid& grid, const Plan& plan);
MapState map_state_of(const Grid& grid, const Simulation& run);
/// The plan's orders, on the islands in which the run with them ends.
MapState map_state_of(const Grid& grid, const Plan& plan, const Simulation& run);
/// Colours the buses by group, for a grid that is not split.
void show_groups(const Grid& grid, const Groups& groups, MapState& map_state);
/// Marks each fault at its bus, or at the nearer end of its branch.
void show_faults(const Grid& grid, const std::vector<Event>& events, MapState& map_state);

std::vector<int> branches_in_state(const MapState& map_state, BranchState state);

}  // namespace gridsplit::report
