#include "report/charts/plan_charts.hpp"

#include "report/charts/chart.hpp"

namespace gridsplit::report {
namespace {

constexpr const char* curve_colour = "#33475b";

std::string outline_style(const char* colour) { return fmt::format(R"(fill-opacity=".2" stroke="{}")", colour); }

// The search gains most in its first moves, so the axis counts powers of ten. Iteration 0 stands before 1.
double log_iteration(std::int64_t iteration) { return iteration < 1 ? -1 : std::log10(static_cast<double>(iteration)); }

Axis iteration_axis(std::int64_t last) {
  Axis axis{"Iteration (logarithmic)", {-1, std::max(std::ceil(log_iteration(last)), 1.0)}, {{-1, "0"}}};
  for (int power = 0; power <= axis.range.high; ++power)
    axis.ticks.emplace_back(power, decimal(std::pow(10, power % 3), 0) + " kMGTPE"[power / 3]);
  return axis;
}

}  // namespace

Figure balance_chart(const Plan& plan) {
  Range power_mw{0, 0};
  std::vector<std::string> names;
  for (const Island& island : plan.islands) {
    power_mw.add(island.generation_mw);
    power_mw.add(island.load_mw + island.losses_mw);
    names.push_back(std::to_string(names.size() + 1));
  }
  power_mw.high *= 1.28;  // Room for the surplus after the bars.
  const double rows = static_cast<double>(names.size());
  Chart chart("Generation against load", exact_range_axis("Power (MW)", power_mw, power_mw.high / 5),
              row_axis("Island", names), std::max(rows * 29, std::min(rows * 60, 200.0)));
  const double bar_px = std::min(0.36 * chart.plot().size().y / rows, 18.0);
  for (int index = 0; index < std::ssize(names); ++index) {
    const Island& island = plan.islands[index];
    const double demand_mw = island.load_mw + island.losses_mw;
    const auto bar = [&](double mw, double top_px) {
      return box_around({chart.at(0, index) + Point{0, top_px}, chart.at(mw, index) + Point{0, top_px + bar_px}});
    };
    chart.svg.rectangle(bar(island.generation_mw, -bar_px - 0.5), island_colour(index));
    chart.svg.rectangle(bar(demand_mw, 1), island_colour(index), outline_style(island_colour(index)));
    chart.svg.text(chart.at(std::max({island.generation_mw, demand_mw, 0.0}), index) + Point{6, 0},
                   signed_decimal(island.surplus_mw) + " MW");
  }
  chart.svg.rectangle(box_around(chart.add_to_legend("generation"), {8, 5}), muted_colour);
  chart.svg.rectangle(box_around(chart.add_to_legend("load and losses"), {8, 5}), muted_colour,
                      outline_style(muted_colour));
  return {"balance", chart.finish("The figures are each island's surplus at the moment of the split.")};
}

Figure convergence_chart(const std::vector<TracePoint>& trace, double lower_bound_mw) {
  Range imbalance_mw{0, 0};
  for (const TracePoint& point : trace) imbalance_mw.add(1.03 * point.imbalance_mw);
  Chart chart("Convergence of the search", iteration_axis(trace.back().iteration),
              round_axis("Imbalance (MW)", imbalance_mw, 0.1));
  Point last = chart.at(log_iteration(trace.front().iteration), trace.front().imbalance_mw);
  std::string path = path_step('M', last);
  chart.svg.circle(last, 3, curve_colour);
  for (const TracePoint& point : trace) {
    last = chart.at(log_iteration(point.iteration), point.imbalance_mw);
    append(path, "H{:.1f}V{:.1f}", last.x, last.y);
  }
  chart.svg.stroke(path, curve_colour, 2);
  chart.svg.circle(last, 3, curve_colour);
  constexpr const char* dashes = R"(stroke-dasharray="5 3")";
  chart.svg.stroke(path_step('M', chart.at(-1, lower_bound_mw)) + fmt::format("H{:.1f}", chart.plot().high.x),
                   alarm_colour, 1.5, dashes);
  chart.add_line_to_legend("least so far", curve_colour);
  chart.add_line_to_legend("lower bound", alarm_colour, dashes);
  return {"convergence", chart.finish()};
}

Figure alternatives_chart(const std::vector<const Plan*>& plans) {
  Range branches;
  Range imbalance_mw{0, 0};
  std::multimap<double, double> by_branch_count;
  for (const Plan* plan : plans) {
    const auto count = static_cast<double>(plan->tripped.size());
    branches.add(count);
    imbalance_mw.add(1.05 * plan->imbalance_mw);
    by_branch_count.emplace(count, plan->imbalance_mw);
  }
  Chart chart("Branches against imbalance",
              round_axis("Branches to trip (number)", {std::max(branches.low - 1, 0.0), branches.high + 1}, 1),
              round_axis("Imbalance (MW)", imbalance_mw, 0.1));
  std::string path;
  for (double least_mw = unlimited; const auto& [count, mw] : by_branch_count) {
    if (mw < least_mw) path += path_step(path.empty() ? 'M' : 'L', chart.at(count, mw));
    least_mw = std::min(least_mw, mw);
  }
  chart.svg.stroke(path, "#b4bcc7", 1.5);
  const std::string ring = fmt::format(R"(stroke="{}" stroke-width="1.5")", curve_colour);
  for (std::size_t index = plans.size(); index-- > 0;) {
    const Plan& plan = *plans[index];
    chart.svg.add(fmt::format(R"(<g data-choice="{}"><title>{}, {} MW</title>)", index,
                              count_of(plan.tripped.size(), "branch", "branches"), decimal(plan.imbalance_mw)));
    chart.svg.circle(chart.at(static_cast<double>(plan.tripped.size()), plan.imbalance_mw), 5.5,
                     index == 0 ? curve_colour : "#fff", ring);
    chart.svg.add("</g>");
  }
  chart.svg.circle(chart.add_to_legend("the plan"), 5, curve_colour, ring);
  chart.svg.circle(chart.add_to_legend("alternative"), 5, "#fff", ring);
  return {"alternatives", chart.finish()};
}

}  // namespace gridsplit::report
