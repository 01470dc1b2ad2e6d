#pragma once

#include <vector>

#include "grid/bus_lookup.hpp"
#include "gridsplit/event.hpp"

namespace gridsplit {

/// Finds the bus and units on which an event acts. Each call throws InputError if none is in service.
class EventTargets {
 public:
  explicit EventTargets(const Grid& grid);

  [[nodiscard]] BusIndex bus(const Event& event) const;
  /// The indices of the event's units, among those that were in service when this object was made.
  [[nodiscard]] std::vector<int> units(const Event& event) const;
  /// The index in Grid::switched_shunts of the one that a `set_shunt` event names.
  [[nodiscard]] int switched_shunt(const Event& event) const;
  /// The index in Grid::branches of the transformer that a `set_tap` event names.
  [[nodiscard]] int transformer(const Event& event) const;

 private:
  const Grid& grid_;
  BusLookup lookup_;
  std::vector<std::pair<BusIndex, int>> units_by_bus_;
  std::vector<char> unit_exists_;
};

}  // namespace gridsplit
