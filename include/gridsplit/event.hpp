#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "gridsplit/grid.hpp"

namespace gridsplit {

enum class EventKind : std::uint8_t {
  fault,
  clear,
  trip_branch,
  trip_unit,
  shed_load,
  set_generation,
  set_voltage,
  set_shunt,
  set_tap
};

/// Something that happens to the grid. An order is one whose time does not count.
struct Event {
  EventKind kind = EventKind::fault;
  double time_s = 0;
  BusNumber bus = 0;
  std::string unit;                  ///< Its id. Empty for all the units at the bus.
  std::optional<BranchName> branch;  ///< To trip, or on which the fault lies.
  double mw = 0;                     ///< The load to shed, or the new output.
  double vm_pu = 0;                  ///< The new set point.
  double location = 0.5;             ///< Of a fault on a branch: from 0 at the name's first bus to 1.
  double resistance_pu = 0;          ///< Of a fault.
  double reactance_pu = 0;
  std::string by;        ///< The relay that acted, such as "under_frequency". Empty for any other event.
  std::string reason;    ///< What that relay saw, in words.
  double after_s = 0;    ///< Of an order in a plan: how long after the split it takes effect.
  double mvar = 0;       ///< The new setting of the switched shunt whose id is `unit`.
  double tap_ratio = 0;  ///< The new Branch::tap_ratio of the transformer that `branch` names.
};

}  // namespace gridsplit
