#include "grid/event_targets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "gridsplit/error.hpp"

namespace gridsplit {

EventTargets::EventTargets(const Grid& grid) : grid_(grid), lookup_(grid.buses) {
  for (int index = 0; index < std::ssize(grid.units); ++index) {
    units_by_bus_.emplace_back(grid.units[index].bus_index, index);
    unit_exists_.push_back(exists(grid, grid.units[index]) ? 1 : 0);
  }
  std::ranges::sort(units_by_bus_);
}

BusIndex EventTargets::bus(const Event& event) const {
  const std::optional<BusIndex> found = lookup_.find_user_bus(event.bus);
  if (!found) throw InputError(fmt::format("bus {} does not exist in {}", event.bus, grid_.name));
  if (!exists(grid_.buses[*found]))
    throw InputError(fmt::format("bus {} is out of service in {}", event.bus, grid_.name));
  return *found;
}

std::vector<int> EventTargets::units(const Event& event) const {
  std::vector<int> found;
  const BusIndex bus_index = bus(event);
  auto entry = std::ranges::lower_bound(units_by_bus_, bus_index, {}, &std::pair<BusIndex, int>::first);
  for (; entry != units_by_bus_.end() && entry->first == bus_index; ++entry) found.push_back(entry->second);
  found = units_with_id(grid_, std::move(found), event.unit);
  std::erase_if(found, [&](int index) { return unit_exists_[index] == 0; });
  if (found.empty()) {
    throw InputError(
        fmt::format("bus {} has no unit {}in service", event.bus, event.unit.empty() ? "" : event.unit + " "));
  }
  return found;
}

int EventTargets::switched_shunt(const Event& event) const {
  const BusIndex bus_index = bus(event);
  std::vector<int> found;
  for (int index = 0; index < std::ssize(grid_.switched_shunts); ++index) {
    if (grid_.switched_shunts[index].bus_index == bus_index) found.push_back(index);
  }
  found = with_id(std::move(found), event.unit,
                  [&](int index) -> std::string_view { return grid_.switched_shunts[index].id; });
  if (found.size() > 1)
    throw InputError(fmt::format("bus {} has several switched shunts: name one by its id", event.bus));
  if (found.empty())
    throw InputError(
        fmt::format("bus {} has no switched shunt{}", event.bus, event.unit.empty() ? "" : " " + event.unit));
  return found.front();
}

int EventTargets::transformer(const Event& event) const {
  if (!event.branch) throw InputError("an order to change a tap names no transformer");
  const std::vector<int> found = find_branches(grid_, {*event.branch}, OutOfService::refuse);
  if (found.size() != 1 || grid_.branches[found.front()].kind != BranchKind::transformer)
    throw InputError(fmt::format("{} is not one transformer, so its tap cannot be changed", label_of(*event.branch)));
  return found.front();
}

}  // namespace gridsplit
