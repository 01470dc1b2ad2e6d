#include "simulation_input.hpp"
#include "summary.hpp"

namespace gridsplit::cli {

std::string describe(const Simulation& run) {
  std::string text =
      run.survives
          ? fmt::format("in step, and {}.\n", run.islands.size() == 1 ? "the grid survives" : "every island survives")
          : fmt::format("{}{}.\n", run.stable && !run.interrupted ? "in step, but " : "", run.reason);
  if (run.islands.empty()) return text;
  text += "\n  island   buses   machines   lowest Hz   highest Hz   final Hz   most Hz/s   final pu      verdict\n";
  for (std::size_t place = 0; place < run.islands.size(); ++place) {
    const SimulatedIsland& island = run.islands[place];
    text += fmt::format("  {:6} {:7} {:10} {:11.2f} {:12.2f} {:10.2f} {:11.2f}   {:.2f} - {:.2f}   {}\n", place + 1,
                        island.buses.size(), island.machines.size(), island.lowest_frequency_hz,
                        island.highest_frequency_hz, island.final_frequency_hz, island.largest_rocof_hz_per_s,
                        island.lowest_final_voltage_pu, island.highest_final_voltage_pu,
                        island.survives ? "survives" : island.reason);
  }
  return run.shed_mw > 0 ? text + fmt::format("\n{:.1f} MW of load were shed.\n", run.shed_mw) : text;
}

std::string describe_assumptions(const Simulation& run) {
  return fmt::format("\nAssumed:\n  - {}\n", fmt::join(run.assumptions, "\n  - "));
}

}  // namespace gridsplit::cli
