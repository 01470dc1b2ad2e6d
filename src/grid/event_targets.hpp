#pragma once

#include <vector>

#include "grid/bus_lookup.hpp"
#include "gridsplit/event.hpp"

namespace gridsplit {

/// Finds what an event names. Each call throws InputError where the grid has no such thing in service.
class EventTargets {
 public:
  explicit EventTargets(const Grid& grid);

  [[nodiscard]] BusIndex bus(const Event& event) const;
  /// Of those that were in service when this was made.
  [[nodiscard]] std::vector<int> units(const Event& event) const;

 private:
  const Grid& grid_;
  BusLookup lookup_;
  std::vector<std::pair<BusIndex, int>> units_by_bus_;
};

}  // namespace gridsplit
