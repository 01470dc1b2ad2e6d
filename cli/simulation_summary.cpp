#include "simulation_summary.hpp"

#include <algorithm>

#include "dynamics/relays/actions.hpp"
#include "summary.hpp"

namespace gridsplit::cli {
namespace {

// Empty where the verdict before it has said all.
std::string saved_text(const Simulation& run) {
  if (run.islands.empty() || run.interrupted || (run.saved && run.survives && run.lost_mw == 0)) return "";
  return run.saved ? fmt::format("The grid is saved, with {}.\n", lost_load_text(run))
                   : fmt::format("The grid is not saved: {}.\n", run.why_not_saved);
}

std::string islands_text(const Simulation& run) {
  if (run.islands.empty()) return "";
  std::string text =
      "\n  island   buses   machines   lowest Hz   highest Hz   final Hz   most Hz/s   final pu      verdict\n";
  for (std::size_t place = 0; place < run.islands.size(); ++place) {
    const SimulatedIsland& island = run.islands[place];
    text += fmt::format("  {:6} {:7} {:10} {:11.2f} {:12.2f} {:10.2f} {:11.2f}   {:.2f} - {:.2f}   {}\n", place + 1,
                        island.buses.size(), island.machines.size(), island.lowest_frequency_hz,
                        island.highest_frequency_hz, island.final_frequency_hz, island.largest_rocof_hz_per_s,
                        island.lowest_final_voltage_pu, island.highest_final_voltage_pu,
                        island.survives ? "survives" : island.reason);
  }
  if (run.shed_mw > 0) text += fmt::format("\n{:.1f} MW of load were shed.\n", run.shed_mw);
  return text;
}

std::string relays_text(const Simulation& run) {
  const std::vector<RelayAction> actions = relay_actions(run.events);
  if (actions.empty()) return "";
  std::size_t when_width = 0;
  std::size_t by_width = 0;
  for (const RelayAction& action : actions) {
    when_width = std::max(when_width, action.when().size());
    by_width = std::max(by_width, action.first().by.size());
  }
  std::string text = "\nRelays:\n";
  for (const RelayAction& action : actions) {
    const Event& first = action.first();
    text += fmt::format("  {:>{}} s   {:{}}   {}{}\n", action.when(), when_width, first.by, by_width, action.what(),
                        first.reason.empty() ? "" : " (" + first.reason + ")");
  }
  return text;
}

std::string describe_assumptions(const Simulation& run) {
  return fmt::format("\nAssumed:\n  - {}\n", fmt::join(run.assumptions, "\n  - "));
}

}  // namespace

std::string verdict_text(const Simulation& run) {
  if (run.survives)
    return fmt::format("in step, and {}.\n", run.islands.size() == 1 ? "the grid survives" : "every island survives");
  return fmt::format("{}{}.\n", run.stable && !run.interrupted ? "in step, but " : "", run.reason);
}

std::string lost_load_text(const Simulation& run) {
  return run.lost_mw > 0 ? fmt::format("{:.1f} MW of load lost", run.lost_mw) : "no load lost";
}

std::string warnings_text(const Simulation& run) {
  std::string text;
  for (const std::string& warning : run.warnings) text += fmt::format("Warning: {}.\n", warning);
  return text;
}

std::string details_text(const Simulation& run) {
  return islands_text(run) + relays_text(run) + describe_assumptions(run);
}

std::string describe(const Grid& grid, const Simulation& run) {
  return fmt::format("{}: {}{}{}{}", grid.name, verdict_text(run), saved_text(run), warnings_text(run),
                     details_text(run));
}

}  // namespace gridsplit::cli
