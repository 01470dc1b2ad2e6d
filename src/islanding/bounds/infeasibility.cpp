#include "islanding/bounds/infeasibility.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include "grid/naming.hpp"
#include "islanding/model/bus_graph.hpp"
#include "islanding/model/pinning.hpp"

namespace gridsplit {

std::string explain_conflict(const Grid& grid, const WeightedBuses& buses) {
  const std::vector<BusIndex> first_of = kept_together(buses);
  std::vector<std::pair<int, BusIndex>> group_bus_of_set(grid.buses.size(), {-1, 0});
  for (int group = 0; group < std::ssize(buses.groups); ++group) {
    const BusIndex first = buses.groups[group].front();
    for (const BusIndex bus : buses.groups[group]) {
      if (buses.part_of[bus] != buses.part_of[first]) {
        return fmt::format("group {} is apart before any split: no branches in service lead from bus {} to bus {}",
                           group + 1, grid.buses[first].number, grid.buses[bus].number);
      }
      const auto [other_group, other_bus] = std::exchange(group_bus_of_set[first_of[bus]], {group, bus});
      if (other_group >= 0 && other_group != group) {
        return fmt::format("branches that must be kept join bus {} of group {} to bus {} of group {}",
                           grid.buses[other_bus].number, other_group + 1, grid.buses[bus].number, group + 1);
      }
    }
  }
  return "";
}

std::string explain_separation(const Grid& grid, const WeightedBuses& buses) {
  // The unreduced graph is used, as its nodes are buses that the user knows, or several that kept branches join.
  const BusGraph unreduced = build_graph(buses);
  const Graph& graph = unreduced.graph;
  std::vector<BusIndex> bus_of(graph.size());
  for (auto bus = static_cast<BusIndex>(grid.buses.size()) - 1; bus >= 0; --bus) {
    if (buses.reaches_group[bus]) bus_of[unreduced.node_of_bus[bus]] = bus;
  }
  for (const std::vector<BusIndex>& group : buses.groups) {
    for (const BusIndex bus : group) bus_of[unreduced.node_of_bus[bus]] = bus;
  }

  PinPropagator propagator(graph);
  Labels pins = graph.pins();
  std::optional<Separation> separation = propagator.propagate(pins);
  if (!separation) throw std::logic_error("the reduction found a separation that the grid does not have");

  // The wall's buses by group, and by whether the group only needs the bus to stay connected (true) or lists it.
  std::map<std::pair<Label, bool>, std::vector<BusIndex>> wall;
  for (const Node node : propagator.wall(pins, *separation)) {
    wall[{pins[node], !graph.is_pinned(node)}].push_back(bus_of[node]);
  }
  std::vector<std::string> descriptions;
  descriptions.reserve(wall.size());
  for (const auto& [owner, members] : wall) {
    const std::string names = name_buses(grid, members);
    descriptions.push_back(owner.second
                               ? fmt::format("{}, which group {} needs to stay connected", names, owner.first + 1)
                               : fmt::format("{} of group {}", names, owner.first + 1));
  }
  const bool keeps_any = std::ranges::any_of(buses.closed_branches, &ClosedBranch::is_kept);
  return fmt::format("group {} is walled in: every path from its {} to its {} passes {}{}", separation->group + 1,
                     name_buses(grid, {bus_of[separation->first]}), name_buses(grid, {bus_of[separation->second]}),
                     fmt::join(descriptions, ", or "),
                     keeps_any ? ", or a bus that kept branches tie to one of them" : "");
}

}  // namespace gridsplit
