#include "relief/limits.hpp"
#include "report/markup.hpp"
#include "report/order_wording.hpp"
#include "report/page/tables.hpp"

namespace gridsplit::report {
namespace {

// A longer list would push the rest of the page out of sight.
constexpr std::size_t max_unfolded_violations = 12;

std::string status_cell(bool is_good, const char* good_text, const std::string& reason) {
  return is_good ? good_text : fmt::format(R"(<span class="alarm">{}</span>)", escaped(reason));
}

std::string steady_state_cell(const Island& island, const IslandSecurity& security) {
  if (!security.holds || security.dark_buses.empty()) return status_cell(security.holds, "holds", security.reason);
  return status_cell(
      false, "",
      fmt::format("gives up {}, with {} MW{}", dark_part_in_words(island, security), decimal(security.dark_mw),
                  security.dark_buses.size() < island.buses.size() ? "; the rest holds" : ""));
}

std::string with_scroll_bar(const std::string& html) {
  return html.empty() ? "" : R"(<div class="wide">)" + html + "</div>";
}

}  // namespace

std::string island_table(const Plan& plan, bool has_verdicts) {
  std::vector<std::string> headings = {"Island", "Buses", "Generation, MW", "Load, MW", "Losses, MW", "Surplus, MW"};
  const std::vector<IslandSecurity> securities = plan.secure ? plan.secure->islands : std::vector<IslandSecurity>();
  const bool is_secured = has_verdicts && securities.size() == plan.islands.size();
  if (is_secured) headings.insert(headings.end(), {"Load lost, MW", "Steady state"});
  std::string rows;
  for (int index = 0; index < std::ssize(plan.islands); ++index) {
    const Island& island = plan.islands[index];
    std::vector<std::string> cells = {
        island_label_html(index),      decimal(static_cast<double>(island.buses.size()), 0),
        decimal(island.generation_mw), decimal(island.load_mw),
        decimal(island.losses_mw),     signed_decimal(island.surplus_mw)};
    if (is_secured) {
      const IslandSecurity& security = securities[index];
      cells.insert(cells.end(), {decimal(security.shed_mw), steady_state_cell(island, security)});
    }
    rows += table_row(cells);
  }
  return with_scroll_bar(table("numbers", headings, rows));
}

std::string island_table(const Simulation& run) {
  std::string rows;
  for (int index = 0; index < std::ssize(run.islands); ++index) {
    const SimulatedIsland& island = run.islands[index];
    const auto unless_dark = [&](double value) { return island.machines.empty() ? "–" : decimal(value, 2); };
    rows += table_row({island_label_html(index), status_cell(island.survives, "survives", island.reason),
                       std::to_string(island.machines.size()), unless_dark(island.lowest_frequency_hz),
                       unless_dark(island.highest_frequency_hz), unless_dark(island.final_frequency_hz),
                       unless_dark(island.largest_rocof_hz_per_s), unless_dark(island.lowest_final_voltage_pu),
                       unless_dark(island.highest_final_voltage_pu)});
  }
  return with_scroll_bar(table("numbers",
                               {"Island", "Verdict", "Machines", "Lowest, Hz", "Highest, Hz", "Final, Hz",
                                "Fastest change, Hz/s", "Lowest final voltage, pu", "Highest final voltage, pu"},
                               rows));
}

std::string search_table(const Plan& plan, const std::vector<TracePoint>& trace) {
  const std::string rows = table_row({"The first split", decimal(trace.front().imbalance_mw)}) +
                           table_row({"The least found", decimal(trace.back().imbalance_mw)}) +
                           table_row({"The plan", decimal(plan.imbalance_mw)}) +
                           table_row({"The proved lower bound", decimal(plan.lower_bound_mw)});
  return with_scroll_bar(table("numbers", {"", "Imbalance, MW"}, rows));
}

std::string violation_table(const Security& security, std::string_view start) {
  std::vector<std::string> broken;
  std::vector<std::string> broken_before;
  for (const Violation& violation : security.violations)
    (violation.preexisting ? broken_before : broken).push_back(describe(violation));
  std::string html = bullet_list("Limits that are broken", broken);
  if (broken.size() > max_unfolded_violations)
    html = fmt::format("<details><summary>{} limits are broken</summary>{}</details>", broken.size(), html);
  if (broken_before.empty()) return html;
  return fmt::format("{}<details><summary>{} broken before {}, and no worse now</summary>{}</details>", html,
                     count_of(broken_before.size(), "limit was", "limits were"), start,
                     bullet_list(fmt::format("Broken before {}", start), broken_before));
}

}  // namespace gridsplit::report
