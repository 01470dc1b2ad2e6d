#include <fmt/format.h>

#include <algorithm>

#include "coherency/grouping.hpp"
#include "coherency/splittable_groups.hpp"
#include "grid/topology.hpp"
#include "grid/validation.hpp"

namespace gridsplit {
namespace {

// The region that generates least joins the neighbour with which it shares the most branches.
void merge_smallest_region(const Grid& grid, std::vector<int>& region_of, std::map<int, double>& generation_mw) {
  const auto by_value = [](const auto& entry) { return entry.second; };
  const auto [smallest, smallest_mw] = *std::ranges::min_element(generation_mw, {}, by_value);
  generation_mw.erase(smallest);
  std::map<int, int> tie_lines;
  for (const auto& [region, mw] : generation_mw) tie_lines[region] = 0;
  for (const Branch& branch : grid.branches) {
    const int from = region_of[branch.from_index];
    const int to = region_of[branch.to_index];
    const auto other = tie_lines.find(from == smallest ? to : from);
    if (exists(grid, branch) && (from == smallest || to == smallest) && other != tie_lines.end()) ++other->second;
  }
  const int neighbour = std::ranges::max_element(tie_lines, {}, by_value)->first;
  generation_mw[neighbour] += smallest_mw;
  std::ranges::replace(region_of, smallest, neighbour);
}

}  // namespace

Grouping groups_by_region(const Grid& grid, Region region, std::optional<int> count) {
  check_grid(grid);
  const char* const region_name = region == Region::zone ? "zone" : "area";
  std::vector<int> region_of(grid.buses.size());
  std::ranges::transform(grid.buses, region_of.begin(), region == Region::zone ? &Bus::zone : &Bus::area);
  std::vector<BusIndex> generating;
  std::map<int, double> generation_mw;
  for (const Unit& unit : grid.units) {
    if (!exists(grid, unit) || unit.output_mw <= 0) continue;
    generating.push_back(unit.bus_index);
    generation_mw[region_of[unit.bus_index]] += unit.output_mw;
  }
  check_group_count(count, generation_mw.size(), fmt::format("generating {}s", region_name).c_str());
  while (std::ssize(generation_mw) > count.value_or(max_groups)) merge_smallest_region(grid, region_of, generation_mw);

  std::map<BusNumber, int> labels;
  for (const BusIndex bus : generating) labels[grid.buses[bus].number] = region_of[bus];
  Grouping grouping{groups_of(labels)};
  if (grouping.groups.size() < 2)
    grouping.reason = fmt::format("all the generation of {} lies in one {}", grid.name, region_name);
  make_splittable(grid, {}, WalledIn::leaves_its_group, grouping);
  return grouping;
}

}  // namespace gridsplit
