#include "islanding/infeasibility.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "islanding/bus_list.hpp"
#include "islanding/pinning.hpp"
#include "islanding/reduction.hpp"

namespace gridsplit {

std::string explain_scattered_group(const Grid& grid, const WeightedBuses& buses) {
  for (std::size_t group = 0; group < buses.groups.size(); ++group) {
    const BusIndex first = buses.groups[group].front();
    for (const BusIndex bus : buses.groups[group]) {
      if (buses.part_of[bus] == buses.part_of[first]) continue;
      return fmt::format("group {} is apart before any split: no branches in service lead from bus {} to bus {}",
                         group + 1, grid.buses[first].number, grid.buses[bus].number);
    }
  }
  return "";
}

std::string explain_separation(const Grid& grid, const WeightedBuses& buses) {
  // On the graph before any merging, where a node is a bus that the user knows.
  const BusGraph unreduced = build_graph(grid, buses);
  const Graph& graph = unreduced.graph;
  std::vector<BusNumber> number_of;
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (buses.in_play[bus]) number_of.push_back(grid.buses[bus].number);
  }

  Pinner pinner(graph);
  Labels pins = graph.pins();
  std::optional<Separation> separation = pinner.propagate(pins);
  if (!separation) throw std::logic_error("the reduction found a separation that the grid does not have");

  // By group, and by whether the group lists the bus or only needs it.
  std::map<std::pair<Label, bool>, std::vector<BusNumber>> wall;
  for (const Node node : pinner.wall(pins, *separation)) {
    wall[{pins[node], !graph.is_pinned(node)}].push_back(number_of[node]);
  }
  std::vector<std::string> stretches;
  stretches.reserve(wall.size());
  for (const auto& [owner, numbers] : wall) {
    stretches.push_back(
        owner.second ? fmt::format("{}, which group {} needs to stay connected", bus_list(numbers), owner.first + 1)
                     : fmt::format("{} of group {}", bus_list(numbers), owner.first + 1));
  }
  return fmt::format("group {} is walled in: every path from its bus {} to its bus {} passes {}", separation->group + 1,
                     number_of[separation->first], number_of[separation->second], fmt::join(stretches, ", or "));
}

}  // namespace gridsplit
