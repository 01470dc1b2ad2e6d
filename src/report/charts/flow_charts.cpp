#include "flow/loading.hpp"
#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "gridsplit/flow.hpp"
#include "report/charts/chart.hpp"
#include "report/charts/plan_charts.hpp"

namespace gridsplit::report {
namespace {

// As many rows as fit in a chart of the usual height.
constexpr std::size_t worst_rows = 10;
constexpr double row_height_px = 20;
// A bus's limits widen the voltage axis only this far, so that very wide limits do not squeeze the voltages together.
constexpr double min_limit_shown_pu = 0.8;
constexpr double max_limit_shown_pu = 1.2;

// Keeps the indices of the most severe branches or buses that it is offered, the worst first.
class WorstElements {
 public:
  void offer(double severity, int index) {
    ranked_.emplace(severity, index);
    if (ranked_.size() > worst_rows) ranked_.erase(std::prev(ranked_.end()));
  }
  [[nodiscard]] const auto& ranked() const { return ranked_; }

 private:
  std::multimap<double, int, std::greater<>> ranked_;
};

std::optional<Figure> loading_chart(const Grid& grid, const MapState& map_state, const Flow& flow) {
  WorstElements worst;
  for (const int index : branches_in_state(map_state, BranchState::closed)) {
    const Branch& branch = grid.branches[index];
    if (branch.rating_mva > 0 && flow.vm_pu[branch.from_index] > 0)
      worst.offer(loading_percent(grid, flow, index), index);
  }
  if (worst.ranked().empty()) return std::nullopt;
  std::vector<std::string> names;
  for (const auto& [percent, index] : worst.ranked()) names.push_back(label_of(branch_identity(grid, index)));
  const double max_percent = std::max(worst.ranked().begin()->first, 100.0);
  Chart chart("The most loaded branches", exact_range_axis("Loading (% of rating)", {0, 1.22 * max_percent}, 1),
              row_axis("Branch", names), row_height_px * worst_rows);
  for (int row = 0; const auto& [percent, index] : worst.ranked()) {
    chart.svg.rectangle({chart.at(0, row) - Point{0, 6}, chart.at(percent, row) + Point{0, 6}},
                        island_colour(map_state.island_of_bus[grid.branches[index].from_index]));
    chart.svg.text({chart.plot().high.x, chart.at(0, row++).y}, decimal(percent) + " %", Anchor::end);
  }
  const double limit_px = chart.at(100, 0).x;
  chart.svg.stroke(path_step('M', {limit_px, chart.plot().low.y}) + fmt::format("V{:.1f}", chart.plot().high.y),
                   alarm_colour, 1.5);
  chart.add_line_to_legend("rating", alarm_colour);
  return Figure{"loading", chart.finish("In the colour of each branch's island.")};
}

std::optional<Figure> voltage_chart(const Grid& grid, const MapState& map_state, const Flow& flow) {
  WorstElements worst;
  for (BusIndex index = 0; index < std::ssize(grid.buses); ++index) {
    const Bus& bus = grid.buses[index];
    const double vm_pu = flow.vm_pu[index];
    if (vm_pu > 0 && !bus.is_star_point) worst.offer(std::max(bus.vm_min_pu - vm_pu, vm_pu - bus.vm_max_pu), index);
  }
  if (worst.ranked().empty()) return std::nullopt;
  std::vector<std::string> names;
  Range range_pu;
  for (const auto& [excess_pu, index] : worst.ranked()) {
    const Bus& bus = grid.buses[index];
    names.push_back(std::to_string(bus.number));
    for (const double vm_pu :
         {flow.vm_pu[index], std::max(bus.vm_min_pu, min_limit_shown_pu), std::min(bus.vm_max_pu, max_limit_shown_pu)})
      range_pu.add(vm_pu);
  }
  const double span_pu = range_pu.high - range_pu.low + 0.01;
  const Range shown_pu{range_pu.low - 0.05 * span_pu, range_pu.high + 0.25 * span_pu};
  Chart chart("The worst voltages", exact_range_axis("Voltage (pu)", shown_pu, 0.01), row_axis("Bus", names),
              row_height_px * worst_rows);
  constexpr const char* band_colour = "#dde3ea";
  for (int row = 0; const auto& [excess_pu, index] : worst.ranked()) {
    const Bus& bus = grid.buses[index];
    const auto at = [&](double vm_pu) { return chart.at(std::clamp(vm_pu, range_pu.low, range_pu.high), row); };
    chart.svg.rectangle(box_around({at(bus.vm_min_pu) - Point{0, 4}, at(bus.vm_max_pu) + Point{0, 4}}), band_colour);
    chart.svg.circle(at(flow.vm_pu[index]), 5, island_colour(map_state.island_of_bus[index]));
    chart.svg.text({chart.plot().high.x, chart.at(0, row++).y}, decimal(flow.vm_pu[index], 3), Anchor::end);
  }
  chart.svg.rectangle(box_around(chart.add_to_legend("the bus's limits"), {8, 4}), band_colour);
  return Figure{"worst-voltages", chart.finish("The buses nearest to a limit or beyond it, in their island's colour.")};
}

}  // namespace

std::vector<Figure> flow_charts(const Grid& grid, const MapState& map_state, const Plan& plan) {
  const Flow flow = power_flow(grid_after(grid, plan));
  std::vector<Figure> charts;
  // The charts show the file's limits, not those that securing widened because they were broken before the split.
  for (const std::optional<Figure>& chart :
       {loading_chart(grid, map_state, flow), voltage_chart(grid, map_state, flow)}) {
    if (chart) charts.push_back(*chart);
  }
  return charts;
}

std::vector<Figure> final_voltage_charts(const Grid& grid, const MapState& map_state, const Simulation& run) {
  const Curves& curves = run.voltages_pu;
  if (curves.values.empty() || run.diverged) return {};
  const BusLookup lookup(grid.buses);
  Flow at_end{.vm_pu = std::vector<double>(grid.buses.size())};
  for (std::size_t column = 0; column < curves.names.size(); ++column) {
    const BusIndex bus = drawn_bus_index(lookup, std::strtoll(curves.names[column].c_str(), nullptr, 10));
    at_end.vm_pu[bus] = curves.at(curves.time_s.size() - 1, column);
  }
  const std::optional<Figure> chart = voltage_chart(grid, map_state, at_end);
  return chart ? std::vector{*chart} : std::vector<Figure>();
}

}  // namespace gridsplit::report
