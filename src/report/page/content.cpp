#include "report/page/content.hpp"

#include "report/charts/curve_charts.hpp"
#include "report/charts/overview.hpp"
#include "report/charts/plan_charts.hpp"
#include "report/markup.hpp"
#include "report/page/provenance.hpp"
#include "report/page/tables.hpp"

namespace gridsplit::report {
namespace {

// Each alternative adds its own orders and charts to the page's size.
constexpr std::size_t max_alternatives_shown = 24;
// In a smaller grid, the tripped branches can be counted in the drawing itself.
constexpr std::size_t min_buses_for_overview = 100;
// With more islands, the colours repeat and the overview's lines crowd each other.
constexpr int max_islands_in_overview = 10;
// Half of the last digit that the page prints. A smaller difference in imbalance is not worth a remark.
constexpr double visible_difference_mw = 0.05;

ReportContent content_with_map(const Grid& grid, MapState map_state, const ReportOptions& options) {
  ReportContent content{.layout = lay_out(grid, map_state, options.coordinates)};
  content.map_states.push_back(std::move(map_state));
  record_inputs(grid, options, content);
  return content;
}

void add_overview(const Grid& grid, const MapState& map_state, Section& section) {
  if (grid.buses.size() < min_buses_for_overview || !map_state.is_split) return;
  if (map_state.islands > 1 && map_state.islands <= max_islands_in_overview)
    section.figures.push_back({"overview", overview_picture(grid, map_state)});
}

// A defence's limits come from its simulation: a power flow knows neither its governors nor its relays.
void add_defence_islands(const Grid& grid, const Plan& plan, std::vector<Figure> final_charts, ReportContent& content) {
  if (!plan.tripped.empty()) {
    Section islands{"The islands of the split", "", {balance_chart(plan)}, island_table(plan, false), 0};
    add_overview(grid, content.map_states.front(), islands);
    content.sections.push_back(std::move(islands));
  }
  if (!plan.secure) return;
  content.sections.push_back(
      {"Limits at the end of the run",
       fmt::format("{} They do not decide whether the grid is saved, and no load is shed for a rating.",
                   plan.secure->holds ? "No rating and no limit of voltage or angle is newly broken."
                                      : "Not every rating and limit of voltage or angle is kept."),
       std::move(final_charts), violation_table(*plan.secure, "the disturbance"), 0});
}

void add_islands(const Grid& grid, const Plan& plan, int result, ReportContent& content) {
  if (!plan.valid()) return;
  if (has_defence_orders(plan)) return add_defence_islands(grid, plan, {}, content);
  const MapState& map_state = content.map_states[result];
  Section islands{"The islands", "", {balance_chart(plan)}, island_table(plan, true), result};
  add_overview(grid, map_state, islands);
  content.sections.push_back(std::move(islands));
  if (!plan.secure || grid.is_plain_graph) return;
  content.sections.push_back(
      {"After the orders",
       plan.secure->holds
           ? "From the AC power flow of the islands. A limit that was broken before the split may stay broken, but no "
             "worse."
           : "From the AC power flow, where there is one. An island that cannot be saved gets no orders.",
       flow_charts(grid, map_state, plan), violation_table(*plan.secure, "the split"), result});
}

void add_convergence(const Plan& plan, ReportContent& content) {
  if (!plan.search || plan.search->trace.empty()) return;
  const std::vector<TracePoint>& trace = plan.search->trace;
  const bool gave_up_balance = plan.imbalance_mw > trace.back().imbalance_mw + visible_difference_mw;
  content.sections.push_back(
      {"The search",
       !gave_up_balance ? ""
       : plan.secure
           ? "The plan is not the best balanced split that was found: it is chosen for the load that it loses."
           : "The plan is not the best balanced split that was found, as other aims counted too.",
       {convergence_chart(trace, plan.lower_bound_mw)},
       search_table(plan, trace)});
}

// Returns the plan and then its alternatives, or an even sample of them if there are too many.
std::vector<const Plan*> plans_to_show(const Plan& plan) {
  std::vector<const Plan*> others;
  for (const Plan& other : plan.alternatives) {
    if (!std::ranges::equal(other.tripped, plan.tripped, {}, &TrippedBranch::position, &TrippedBranch::position))
      others.push_back(&other);
  }
  std::vector<const Plan*> plans = {&plan};
  const std::size_t count = std::min(others.size(), max_alternatives_shown);
  for (std::size_t index = 0; index < count; ++index) plans.push_back(others[index * others.size() / count]);
  return plans;
}

Section alternatives_section(const std::vector<const Plan*>& plans) {
  std::multimap<std::size_t, std::string> by_branches;
  for (std::size_t index = 0; index < plans.size(); ++index) {
    const Plan& plan = *plans[index];
    by_branches.emplace(plan.tripped.size(),
                        table_row({index == 0 ? "<b>The plan</b>" : fmt::format("Alternative {}", index),
                                   std::to_string(plan.tripped.size()), decimal(plan.imbalance_mw)},
                                  fmt::format(R"( data-choice="{}" tabindex="0")", index)));
  }
  std::string rows;
  for (const auto& [branches, row] : by_branches) rows += row;
  return {
      "Alternatives",
      fmt::format("Fewer branches to trip cost more imbalance. Choose a point or a row to see that plan.{}",
                  plans.size() < plans.front()->alternatives.size() ? " These are a sample; the JSON has all." : ""),
      {alternatives_chart(plans)},
      R"(<div class="beside">)" + table("numbers", {"", "Branches", "Imbalance, MW"}, rows) + "</div>"};
}

void add_curves(const Grid& grid, const std::vector<ShownRun>& runs, ReportContent& content) {
  const ShownRun& last = runs.back();
  std::vector<Figure> charts = curve_charts(grid, content.map_states.front(), runs);
  if (charts.empty()) return;
  content.sections.push_back(
      {runs.size() > 1 ? "With relays alone, and with the remedy" : "The machines and the voltages",
       fmt::format("Rotor angles are measured from the mean of the machines that stay together{}. "
                   "Out of step marks where a pole slip passed 180 degrees.{}",
                   last.split_s ? "; after the split, from that of their own island" : "",
                   runs.size() > 1 ? " Mind the scales: those of the two sides may differ." : ""),
       std::move(charts), island_table(*last.run)});
}

void add_relays(const char* title, const Simulation& run, ReportContent& content) {
  const std::string html = relay_table(run.events);
  if (html.empty()) return;
  content.sections.push_back({title,
                              fmt::format("The run ends with {} MW of load lost.", decimal(run.lost_mw)),
                              {},
                              R"(<div><div class="wide">)" + html + "</div></div>"});
}

// Takes the last branch trip as the split, if the run ends in several islands.
std::optional<double> moment_of_split_s(const Simulation& run) {
  std::optional<double> split_s;
  for (const Event& event : run.events) {
    if (event.kind == EventKind::trip_branch && run.islands.size() > 1) split_s = event.time_s;
  }
  return split_s;
}

ReportContent content_without_plan(const Grid& grid, const Simulation& run, const Groups& groups, Conclusion conclusion,
                                   const ReportOptions& options) {
  MapState map_state = map_state_of(grid, run);
  if (!groups.empty()) show_groups(grid, groups, map_state);
  ReportContent content = content_with_map(grid, std::move(map_state), options);
  content.results.push_back({"", std::move(conclusion), event_sheet(grid, run.events)});
  add_curves(grid, {{&run, "", moment_of_split_s(run)}}, content);
  add_relays("What the relays did", run, content);
  Section islands{"The islands"};
  add_overview(grid, content.map_states.front(), islands);
  if (!islands.figures.empty()) content.sections.push_back(std::move(islands));
  record_run(run, content);
  return content;
}

ReportContent content_with_remedy(const Grid& grid, const Defence& defence, const DefenceAccount& account,
                                  const ReportOptions& options) {
  const Plan& plan = *defence.plan;
  const Simulation& with = *defence.with;
  ReportContent content = content_with_map(grid, map_state_of(grid, plan, with), options);
  const MapState& map_state = content.map_states.front();
  content.results.push_back(
      {"", conclusion_of(defence, account), order_sheet(grid, map_state, account.steps, defence.split_s)});
  const std::optional<double> split_s = plan.tripped.empty() ? moment_of_split_s(with) : defence.split_s;
  add_curves(grid, {{&defence.without, "without"}, {&with, "with", split_s, defence.split_s}}, content);
  add_relays("The relays alone", defence.without, content);
  add_relays("The relays with the remedy", with, content);
  add_defence_islands(grid, plan, final_voltage_charts(grid, map_state, with), content);
  content.sections.push_back({"The run with the remedy", "", {}, event_sheet(grid, with.events)});
  record_run(with, content);
  record_plan(plan, content);
  return content;
}

}  // namespace

ReportContent content_of(const Grid& grid, const Plan& plan, const ReportOptions& options) {
  ReportContent content = content_with_map(grid, map_state_of(grid, plan), options);
  const std::vector<const Plan*> plans = plans_to_show(plan);
  if (plans.size() > 1) content.sections.push_back(alternatives_section(plans));
  for (int index = 0; index < std::ssize(plans); ++index) {
    const Plan& shown = *plans[index];
    if (index > 0) content.map_states.push_back(map_state_of(grid, shown));
    content.results.push_back(
        {fmt::format("{}: {}, {} MW", index == 0 ? "The plan" : fmt::format("Alternative {}", index),
                     count_of(shown.tripped.size(), "branch", "branches"), decimal(shown.imbalance_mw)),
         conclusion_of(grid, shown), order_sheet(grid, content.map_states.back(), shown)});
    add_islands(grid, shown, index, content);
  }
  add_convergence(plan, content);
  record_plan(plan, content);
  return content;
}

ReportContent content_of(const Grid& grid, const Simulation& run, const ReportOptions& options) {
  return content_without_plan(grid, run, {}, conclusion_of(run), options);
}

ReportContent content_of(const Grid& grid, const Defence& defence, const ReportOptions& options) {
  const DefenceAccount account = account_of(grid, defence);
  ReportContent content = has_remedy(defence) ? content_with_remedy(grid, defence, account, options)
                                              : content_without_plan(grid, defence.without, defence.groups,
                                                                     conclusion_of(defence, account), options);
  content.is_defence = true;
  return content;
}

}  // namespace gridsplit::report
