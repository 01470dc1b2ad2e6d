#include <fmt/format.h>

#include <algorithm>

#include "dynamics/engine/schedule.hpp"
#include "dynamics/engine/starting_flow.hpp"
#include "dynamics/options.hpp"
#include "dynamics/simulator.hpp"
#include "grid/stopwatch.hpp"

namespace gridsplit {
namespace {

std::string load_assumption(const SimulationOptions& options) {
  const auto [mw, mvar] = options.load_frequency_factors;
  return fmt::format("loads are {:g} % constant impedance, {:g} % constant current and {:g} % constant power, {}",
                     100 * options.loads.impedance, 100 * options.loads.current, 100 * options.loads.power,
                     mw == 0 && mvar == 0
                         ? "whatever the frequency"
                         : fmt::format("and change by {:g} % in MW and {:g} % in Mvar for 1 % of frequency", mw, mvar));
}

void note_orders_after_end(const SimulationOptions& options, Simulation& run) {
  if (options.plan == nullptr || !options.plan->secure) return;
  const auto late = std::ranges::count_if(options.plan->secure->actions, [&](const Event& order) {
    return options.split_s + order.after_s > options.until_s;
  });
  if (late > 0)
    run.warnings.push_back(
        fmt::format("the run ends before {} of the plan's orders take effect: simulate for longer", late));
}

}  // namespace

SimulationStart prepare_simulation(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events,
                                   const SimulationOptions& options) {
  SimulationStart start{make_schedule(grid, events, options),
                        starting_flow(grid),
                        assemble_fleet(grid, dynamics, options.allows_stand_ins),
                        {.nominal_frequency_hz = options.frequency_hz > 0 ? options.frequency_hz : grid.frequency_hz}};
  std::vector<std::string>& notes = start.result.assumptions;
  if (start.result.nominal_frequency_hz <= 0) {
    start.result.nominal_frequency_hz = default_frequency_hz;
    notes.push_back(fmt::format("the grid's file gives no frequency, so it is {:g} Hz", default_frequency_hz));
  }
  if (!start.fleet.loads) {
    start.fleet.loads = load_characteristic(options.loads, options.load_frequency_factors);
    notes.push_back(load_assumption(options));
  } else {
    notes.emplace_back("loads follow the IEELAL record of the dynamic data");
    const auto [mw, mvar] = options.load_frequency_factors;
    if (options.loads.impedance != 1 || mw != 0 || mvar != 0)
      start.result.warnings.emplace_back(
          "the options for loads are not used, as the dynamic data have an IEELAL record");
  }
  note_orders_after_end(options, start.result);
  notes.insert(notes.end(), grid.warnings.begin(), grid.warnings.end());
  notes.insert(notes.end(), start.flow.warnings.begin(), start.flow.warnings.end());
  return start;
}

Simulation simulate(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events,
                    const SimulationOptions& options) {
  const Stopwatch stopwatch;
  SimulationStart start = prepare_simulation(grid, dynamics, events, options);
  Simulation result;
  if (start.flow.converged) {
    result = Simulator(grid, std::move(start), options).finish();
  } else {
    result = std::move(start.result);
    result.reason = result.why_not_saved = "there is no power flow to start from: " + start.flow.reason;
  }
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace gridsplit
