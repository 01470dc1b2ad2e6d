#include "dynamics/engine/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "dynamics/options.hpp"
#include "grid/event_targets.hpp"
#include "grid/naming.hpp"
#include "grid/validation.hpp"
#include "grid/voltage_devices.hpp"
#include "islanding/verification.hpp"

namespace gridsplit {
namespace {

void demand(bool holds, const std::string& rule) {
  if (!holds) throw InputError(rule);
}

// No tap changer halves or doubles a ratio, so such a figure is a tap's number or a voltage.
void check_tap(const Branch& transformer, double ratio) {
  demand(ratio > transformer.tap_ratio / 2 && ratio < transformer.tap_ratio * 2,
         fmt::format("its tap_ratio must be between half and twice the transformer's {:g}", transformer.tap_ratio));
}

void check_event(const Grid& grid, const EventTargets& targets, const Event& event) {
  using enum EventKind;
  demand(event.branch || event.kind != trip_branch, "it names no branch");
  if (event.branch && event.kind <= trip_branch) {
    const std::vector<int> branches = find_branches(grid, {*event.branch}, OutOfService::refuse);
    demand(event.kind == trip_branch || branches.size() == 1,
           label_of(*event.branch) + " is several branches: name the circuit");
  } else if (event.kind == set_tap) {
    check_tap(grid.branches[targets.transformer(event)], event.tap_ratio);
  } else if (event.kind == set_shunt) {
    static_cast<void>(targets.switched_shunt(event));
    demand(plausible_injection(event.mvar), "its Mvar are no number");
  } else if (event.kind == trip_unit || event.kind == set_generation || event.kind == set_voltage) {
    static_cast<void>(targets.units(event));
  } else if (event.kind != clear || event.bus != 0) {
    const double load_mw = grid.buses[targets.bus(event)].load_mw;
    demand(event.kind != shed_load || (event.mw >= 0 && load_mw > 0),
           fmt::format("cannot shed {} MW at bus {}, whose load is {} MW", event.mw, event.bus, load_mw));
  }
  demand(plausible_injection(event.mw), "its MW are no number");
  demand(event.kind != set_voltage || (event.vm_pu > 0 && event.vm_pu < 2), "its voltage must be between 0 and 2 pu");
  demand(event.location >= 0 && event.location <= 1, "its location must be from 0 to 1");
  demand(event.resistance_pu >= 0 && std::isfinite(event.resistance_pu + event.reactance_pu),
         "its resistance must not be negative");
}

void add_plan(const Grid& grid, const Plan& plan, const SimulationOptions& options, std::vector<Event>& events) {
  const double split_s = options.split_s;
  const Plan here = rescore_plan(grid, plan);
  demand(here.valid(), "the plan's cut is invalid: " + here.reason);
  for (const auto* branches : {&here.outages, &here.tripped}) {
    for (const TrippedBranch& branch : *branches)
      events.push_back({.kind = EventKind::trip_branch, .time_s = split_s, .branch = exact_name(branch)});
  }
  for (Event order : plan.secure ? plan.secure->actions : std::vector<Event>()) {
    demand(order.after_s >= 0, "an order of the plan comes before the split");
    order.time_s = split_s + std::exchange(order.after_s, 0);
    if (order.time_s <= std::max(options.until_s, split_s)) events.push_back(order);
  }
}

}  // namespace

std::vector<Event> make_schedule(const Grid& grid, std::vector<Event> events, const SimulationOptions& options) {
  check_options(options);
  check_grid(grid);
  check_voltage_devices(grid);
  const std::size_t given = events.size();
  if (options.plan != nullptr) add_plan(grid, *options.plan, options, events);
  const EventTargets targets(grid);
  for (std::size_t place = 0; place < events.size(); ++place) {
    try {
      const double time_s = events[place].time_s;
      demand(time_s >= 0 && time_s <= options.until_s,
             fmt::format("its time of {} s lies outside the run, from 0 to {} s", time_s, options.until_s));
      check_event(grid, targets, events[place]);
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("{}: {}", place < given ? fmt::format("event {}", place + 1) : "the split", error.what()));
    }
  }
  demand(options.plan == nullptr || (options.split_s >= 0 && options.split_s <= options.until_s),
         "the split lies outside the run");
  for (Event& event : events) {
    event = as_saved(std::move(event));
    event.time_s = std::min(event.time_s, options.until_s);
  }
  std::ranges::stable_sort(events, {}, &Event::time_s);
  return events;
}

void add_to_schedule(Event event, std::vector<Event>& schedule) {
  const auto place = std::ranges::upper_bound(schedule, event.time_s, {}, &Event::time_s);
  schedule.insert(place, std::move(event));
}

}  // namespace gridsplit
