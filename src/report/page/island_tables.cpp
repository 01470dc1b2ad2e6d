#include "relief/limits.hpp"
#include "report/markup.hpp"
#include "report/page/tables.hpp"

namespace gridsplit::report {
namespace {

std::string verdict_cell(bool is_good, const char* praise, const std::string& reason) {
  return is_good ? praise : fmt::format(R"(<span class="alarm">{}</span>)", escaped(reason));
}

std::string scrolling(const std::string& html) { return html.empty() ? "" : R"(<div class="wide">)" + html + "</div>"; }

}  // namespace

std::string island_table(const Plan& plan) {
  std::vector<std::string> headings = {"Island", "Buses", "Generation, MW", "Load, MW", "Losses, MW", "Surplus, MW"};
  const std::vector<IslandSecurity> verdicts = plan.secure ? plan.secure->islands : std::vector<IslandSecurity>();
  const bool has_verdicts = verdicts.size() == plan.islands.size();
  if (has_verdicts) headings.insert(headings.end(), {"Shed, MW", "Steady state"});
  std::string rows;
  for (int place = 0; place < std::ssize(plan.islands); ++place) {
    const Island& island = plan.islands[place];
    std::vector<std::string> cells = {island_chip(place),
                                      decimal(static_cast<double>(island.buses.size()), 0),
                                      decimal(island.generation_mw),
                                      decimal(island.load_mw),
                                      decimal(island.losses_mw),
                                      signed_decimal(island.surplus_mw)};
    if (has_verdicts) {
      const IslandSecurity& verdict = verdicts[place];
      cells.insert(cells.end(), {decimal(verdict.shed_mw), verdict_cell(verdict.holds, "holds", verdict.reason)});
    }
    rows += table_row(cells);
  }
  return scrolling(table("numbers", headings, rows));
}

std::string island_table(const Simulation& run) {
  std::string rows;
  for (int place = 0; place < std::ssize(run.islands); ++place) {
    const SimulatedIsland& island = run.islands[place];
    const auto figure = [&](double value) { return island.machines.empty() ? "–" : decimal(value, 2); };
    rows += table_row({island_chip(place), verdict_cell(island.survives, "survives", island.reason),
                       std::to_string(island.machines.size()), figure(island.lowest_frequency_hz),
                       figure(island.highest_frequency_hz), figure(island.final_frequency_hz),
                       figure(island.largest_rocof_hz_per_s), figure(island.lowest_final_voltage_pu),
                       figure(island.highest_final_voltage_pu)});
  }
  return scrolling(table("numbers",
                         {"Island", "Verdict", "Machines", "Lowest, Hz", "Highest, Hz", "Final, Hz",
                          "Fastest change, Hz/s", "Lowest final voltage, pu", "Highest final voltage, pu"},
                         rows));
}

std::string search_table(const Plan& plan, const std::vector<TracePoint>& trace) {
  const std::string rows = table_row({"The first split", decimal(trace.front().imbalance_mw)}) +
                           table_row({"The least found", decimal(trace.back().imbalance_mw)}) +
                           table_row({"The plan", decimal(plan.imbalance_mw)}) +
                           table_row({"The proved lower bound", decimal(plan.lower_bound_mw)});
  return scrolling(table("numbers", {"", "Imbalance, MW"}, rows));
}

std::string violation_table(const Security& security) {
  std::vector<std::string> broken;
  std::vector<std::string> broken_before;
  for (const Violation& violation : security.violations)
    (violation.preexisting ? broken_before : broken).push_back(describe(violation));
  std::string html = bullet_list("Limits that are broken", broken);
  if (broken_before.empty()) return html;
  return fmt::format("{}<details><summary>{} broken before the split, and no worse now</summary>{}</details>", html,
                     count_of(broken_before.size(), "limit was", "limits were"),
                     bullet_list("Broken before the split", broken_before));
}

}  // namespace gridsplit::report
