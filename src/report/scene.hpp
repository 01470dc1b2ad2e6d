#pragma once

#include <cstdint>
#include <vector>

#include "grid/bus_lookup.hpp"
#include "gridsplit/dynamics.hpp"

namespace gridsplit::report {

/// The page's script knows these by their numbers.
enum class BranchState : std::uint8_t { closed, tripped, outage, absent };

/// What is to be seen of one plan or run. The lists run parallel to the grid's.
struct Scene {
  int islands = 0;
  std::vector<int> island_of_bus;  ///< -1 for none. Where a split failed, the groups' buses stand for the islands.
  bool is_split = false;           ///< Whether they are true islands.
  std::vector<BranchState> branches;
  std::vector<double> shed_mw;
  std::vector<BusIndex> faulted_buses;
};

/// Throws InputError for a bus that the grid lacks.
BusIndex index_of(const BusLookup& lookup, BusNumber bus);

// These throw InputError for a result that was made for another grid.

Scene scene_of(const Grid& grid, const Plan& plan);
Scene scene_of(const Grid& grid, const Simulation& run);
/// For a grid that is not split.
void show_groups(const Grid& grid, const Groups& groups, Scene& scene);
void show_faults(const Grid& grid, const std::vector<Event>& events, Scene& scene);

std::vector<int> branches_in_state(const Scene& scene, BranchState state);

}  // namespace gridsplit::report
