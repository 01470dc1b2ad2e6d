#include "dynamics/engine/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "grid/event_targets.hpp"
#include "grid/naming.hpp"
#include "grid/validation.hpp"
#include "islanding/verification.hpp"

namespace gridsplit {
namespace {

void demand(bool holds, const std::string& rule) {
  if (!holds) throw InputError(rule);
}

void check_simulation_options(const SimulationOptions& options) {
  demand(options.until_s > 0 && options.until_s <= 1e5, "the end of the run must be above 0 and at most 100,000 s");
  demand(options.step_s >= 1e-5 && options.step_s <= 0.02, "the step must be from 0.01 to 20 ms");
  demand(options.frequency_hz == 0 || (options.frequency_hz >= 10 && options.frequency_hz <= 1000),
         "the frequency must be from 10 to 1,000 Hz");
  const auto [impedance, current, power] = options.loads;
  demand(std::min({impedance, current, power}) >= 0 && std::abs(impedance + current + power - 1) < 1e-6,
         "the loads' three shares must add up to 1");
  for (const auto [below_percent, shed_percent, delay_s] : options.shedding_stages) {
    demand(below_percent > 0 && below_percent < 100 && shed_percent > 0 && shed_percent <= 100 && delay_s >= 0,
           "a shedding stage needs a frequency below 100 % and a share of at most 100 %");
  }
  const SurvivalBands& bands = options.bands;
  demand(
      bands.frequency_percent > 0 && bands.final_frequency_percent > 0 && bands.min_voltage_pu < bands.max_voltage_pu,
      "a band of survival is empty");
}

void check_event(const Grid& grid, const EventTargets& targets, const Event& event) {
  using enum EventKind;
  demand(event.branch || event.kind != trip_branch, "it names no branch");
  if (event.branch && event.kind <= trip_branch) {
    const std::vector<int> branches = find_branches(grid, {*event.branch}, OutOfService::refuse);
    demand(event.kind == trip_branch || branches.size() == 1,
           label_of(*event.branch) + " is several branches: name the circuit");
  } else if (event.kind > trip_branch && event.kind != shed_load) {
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

void add_plan(const Grid& grid, const Plan& plan, double split_s, std::vector<Event>& events) {
  const Plan here = plan_on(grid, plan);
  demand(here.valid(), "the plan's cut is invalid: " + here.reason);
  for (const auto* branches : {&here.outages, &here.tripped}) {
    for (const TrippedBranch& branch : *branches)
      events.push_back({.kind = EventKind::trip_branch, .time_s = split_s, .branch = exact_name(branch)});
  }
  for (Event order : plan.secure ? plan.secure->actions : std::vector<Event>()) {
    order.time_s = split_s;
    events.push_back(order);
  }
}

}  // namespace

std::vector<Event> make_schedule(const Grid& grid, std::vector<Event> events, const SimulationOptions& options) {
  check_simulation_options(options);
  check_grid(grid);
  const std::size_t given = events.size();
  if (options.plan != nullptr) add_plan(grid, *options.plan, options.split_s, events);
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
  std::ranges::stable_sort(events, {}, &Event::time_s);
  return events;
}

}  // namespace gridsplit
