#pragma once

#include <cmath>
#include <vector>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// Times closer than this are the same instant. It absorbs the rounding of multiples of the time step.
inline constexpr double time_tolerance_s = 1e-9;

/// A saved event keeps microseconds and watts.
inline constexpr double saved_resolution = 1e-6;

/// A figure as a saved event has it. A run takes its events so, since a slip magnifies the least difference between a
/// run and its replay.
inline double as_saved(double value, double steps_per_unit = 1e6) {
  return std::round(value * steps_per_unit) / steps_per_unit;
}

inline Event as_saved(Event event) {
  constexpr double saved_steps_per_pu = 1e11;
  event.time_s = as_saved(event.time_s);
  event.mw = as_saved(event.mw);
  event.vm_pu = as_saved(event.vm_pu, saved_steps_per_pu);
  event.mvar = as_saved(event.mvar);
  event.tap_ratio = as_saved(event.tap_ratio, saved_steps_per_pu);
  return event;
}

/// Whether such an event changes the branches or shunts, and no load or unit.
inline bool changes_network(EventKind kind) {
  using enum EventKind;
  return kind == fault || kind == clear || kind == trip_branch || kind == set_shunt || kind == set_tap;
}

/// Everything that is to happen in a run, in order of time: the given events, and the branch openings and orders of the
/// options' plan. Throws InputError for a faulty option or event.
std::vector<Event> make_schedule(const Grid& grid, std::vector<Event> events, const SimulationOptions& options);

/// Puts an event after those that are there for its time.
void add_to_schedule(Event event, std::vector<Event>& schedule);

}  // namespace gridsplit
