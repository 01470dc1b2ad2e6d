#include "report/study.hpp"

#include "relief/split_grid.hpp"
#include "report/charts/curve_charts.hpp"
#include "report/charts/grid_picture.hpp"
#include "report/charts/plan_charts.hpp"
#include "report/markup.hpp"
#include "report/page/provenance.hpp"
#include "report/page/tables.hpp"

namespace gridsplit::report {
namespace {

constexpr std::size_t most_alternatives = 24;
constexpr std::size_t least_buses_for_overview = 100;
constexpr int most_islands_in_overview = 10;

Study study_around(const Grid& grid, Scene scene, const ReportOptions& options) {
  Study study{.layout = lay_out(grid, scene, options.coordinates)};
  study.scenes.push_back(std::move(scene));
  note_inputs(grid, options, study);
  return study;
}

void add_overview(const Grid& grid, const Scene& scene, Section& section) {
  if (grid.buses.size() < least_buses_for_overview || !scene.is_split) return;
  if (scene.islands > 1 && scene.islands <= most_islands_in_overview)
    section.figures.push_back({"overview", overview_picture(grid, scene)});
}

void add_islands(const Grid& grid, const Plan& plan, int outcome, Study& study) {
  if (!plan.valid()) return;
  const Scene& scene = study.scenes[outcome];
  Section islands{"The islands", "", {balance_chart(plan)}, island_table(plan), outcome};
  add_overview(grid, scene, islands);
  study.sections.push_back(std::move(islands));
  if (!plan.secure || grid.is_plain_graph) return;
  study.sections.push_back(
      {"After the orders",
       plan.secure->holds
           ? "From the AC power flow of the islands. A limit that was broken before the split may stay broken, but no "
             "worse."
           : "From the AC power flow, where there is one. An island that cannot be saved gets no orders.",
       flow_charts(grid, scene, plan), violation_table(*plan.secure), outcome});
}

void add_convergence(const Plan& plan, Study& study) {
  if (!plan.search || plan.search->trace.empty()) return;
  const std::vector<TracePoint>& trace = plan.search->trace;
  const bool gave_up_balance = plan.imbalance_mw > trace.back().imbalance_mw + 0.05;
  study.sections.push_back(
      {"The search",
       gave_up_balance ? "The plan is not the best balanced split that was found, as other aims counted too." : "",
       {convergence_chart(trace, plan.lower_bound_mw)},
       search_table(plan, trace)});
}

// The plan itself, then the others, thinned out evenly where they would swell the page.
std::vector<const Plan*> plans_to_show(const Plan& plan) {
  std::vector<const Plan*> others;
  for (const Plan& other : plan.alternatives) {
    if (!std::ranges::equal(other.tripped, plan.tripped, {}, &TrippedBranch::position, &TrippedBranch::position))
      others.push_back(&other);
  }
  std::vector<const Plan*> plans = {&plan};
  const std::size_t count = std::min(others.size(), most_alternatives);
  for (std::size_t place = 0; place < count; ++place) plans.push_back(others[place * others.size() / count]);
  return plans;
}

Section alternatives_section(const std::vector<const Plan*>& plans) {
  std::multimap<std::size_t, std::string> by_branches;
  for (std::size_t place = 0; place < plans.size(); ++place) {
    const Plan& plan = *plans[place];
    by_branches.emplace(plan.tripped.size(),
                        table_row({place == 0 ? "<b>The plan</b>" : fmt::format("Alternative {}", place),
                                   std::to_string(plan.tripped.size()), decimal(plan.imbalance_mw)},
                                  fmt::format(R"( data-choice="{}" tabindex="0")", place)));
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

void add_curves(const Grid& grid, const std::vector<ShownRun>& runs, Study& study) {
  const ShownRun& last = runs.back();
  std::vector<Figure> charts = curve_charts(grid, study.scenes.front(), runs);
  if (charts.empty()) return;
  study.sections.push_back({runs.size() > 1 ? "Without and with islanding" : "The machines and the voltages",
                            fmt::format("Rotor angles are measured from the mean of the machines that stay together{}. "
                                        "Out of step means that they spread over more than 180 degrees.{}",
                                        last.split_s ? "; after the split, from that of their own island" : "",
                                        runs.size() > 1 ? " Mind the scales: those of the two sides may differ." : ""),
                            std::move(charts), island_table(*last.run)});
}

// The last opening of branches, where the run ends in several islands.
std::optional<double> moment_of_split_s(const Simulation& run) {
  std::optional<double> split_s;
  for (const Event& event : run.events) {
    if (event.kind == EventKind::trip_branch && run.islands.size() > 1) split_s = event.time_s;
  }
  return split_s;
}

Study study_without_plan(const Grid& grid, const Simulation& run, const Groups& groups, Verdict verdict,
                         const ReportOptions& options) {
  Scene scene = scene_of(grid, run);
  if (!groups.empty()) show_groups(grid, groups, scene);
  Study study = study_around(grid, std::move(scene), options);
  study.outcomes.push_back({"", std::move(verdict), event_sheet(grid, run.events)});
  add_curves(grid, {{&run, "", moment_of_split_s(run)}}, study);
  Section islands{"The islands"};
  add_overview(grid, study.scenes.front(), islands);
  if (!islands.figures.empty()) study.sections.push_back(std::move(islands));
  note_run(run, study);
  return study;
}

}  // namespace

Study study_of(const Grid& grid, const Plan& plan, const ReportOptions& options) {
  Study study = study_around(grid, scene_of(grid, plan), options);
  const std::vector<const Plan*> plans = plans_to_show(plan);
  if (plans.size() > 1) study.sections.push_back(alternatives_section(plans));
  for (int place = 0; place < std::ssize(plans); ++place) {
    const Plan& shown = *plans[place];
    if (place > 0) study.scenes.push_back(scene_of(grid, shown));
    study.outcomes.push_back(
        {fmt::format("{}: {}, {} MW", place == 0 ? "The plan" : fmt::format("Alternative {}", place),
                     count_of(shown.tripped.size(), "branch", "branches"), decimal(shown.imbalance_mw)),
         verdict_of(shown), order_sheet(grid, study.scenes.back(), shown)});
    add_islands(grid, shown, place, study);
  }
  add_convergence(plan, study);
  note_plan(plan, study);
  return study;
}

Study study_of(const Grid& grid, const Simulation& run, const ReportOptions& options) {
  return study_without_plan(grid, run, {}, verdict_of(run), options);
}

Study study_of(const Grid& grid, const Defence& defence, const ReportOptions& options) {
  if (!defence.plan || !defence.with)
    return study_without_plan(grid, defence.without, defence.groups, verdict_of(defence), options);
  const Plan& plan = *defence.plan;
  Scene scene = scene_of(grid, plan);
  show_faults(grid, defence.without.events, scene);
  Study study = study_around(grid, std::move(scene), options);
  // The orders were worked out for the grid as the events had left it.
  const Grid operating = grid_at(grid, defence.without.events, defence.detected_s.value_or(-unlimited));
  study.outcomes.push_back({"", verdict_of(defence), order_sheet(operating, study.scenes.front(), plan)});
  add_curves(grid, {{&defence.without, "without"}, {&*defence.with, "with", defence.split_s}}, study);
  add_islands(operating, plan, 0, study);
  add_convergence(plan, study);
  study.sections.push_back({"The run with islanding", "", {}, event_sheet(grid, defence.with->events)});
  note_run(*defence.with, study);
  note_plan(plan, study);
  return study;
}

}  // namespace gridsplit::report
