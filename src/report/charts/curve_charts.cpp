#include "report/charts/curve_charts.hpp"

#include <set>

#include "grid/choice_names.hpp"
#include "report/charts/traces.hpp"

namespace gridsplit::report {
namespace {

// No more labels than this fit above a chart.
constexpr std::size_t max_event_labels = 6;
// The close-up runs from just before the first event until about one swing after the split or the loss of step.
constexpr double close_up_before_s = 0.25;
constexpr double close_up_after_s = 1.5;
// The close-up shows a little over one turn each way, so that a machine that runs away does not flatten the others.
constexpr double close_up_max_angle_deg = 400;
// Charts side by side share a scale, unless it would squeeze one of them by more than this factor.
constexpr double max_shared_scale_ratio = 5;
// An island with more curves than this gets thin lines, so that they stay distinct.
constexpr int max_bold_curves = 3;

// The labels of a run's events, by time in seconds.
using EventLabels = std::map<double, std::string>;

// Gives each time one label. The split, the remedy and the loss of step are added first, because only a few labels fit.
EventLabels event_labels_of(const ShownRun& shown) {
  constexpr std::array words = {"fault",     "cleared",   "trip",  "unit trip", "shed",
                                "set point", "set point", "shunt", "tap"};
  static_assert(words.size() == names_of(EventKind()).size());
  EventLabels labels;
  const auto add = [&](double time_s, const char* word) {
    if (labels.size() < max_event_labels) labels.emplace(std::round(time_s * 1e6) / 1e6, word);
  };
  if (shown.split_s) add(*shown.split_s, "split");
  if (shown.remedy_s) add(*shown.remedy_s, "remedy");
  if (shown.run->lost_synchronism_s) add(*shown.run->lost_synchronism_s, "out of step");
  for (const Event& event : shown.run->events) add(event.time_s, words.at(static_cast<std::size_t>(event.kind)));
  return labels;
}

// The labels are pushed apart above the plot, each with a leader to its line.
void draw_event_labels(Chart& chart, EventLabels labels, Range time_s) {
  std::erase_if(labels, [&](const auto& label) { return label.first < time_s.low || label.first > time_s.high; });
  const auto room_px = [](const std::string& word) { return text_width_px(word) + 6; };
  double needed_px = 0;
  for (const auto& [at_s, word] : labels) needed_px += room_px(word);
  const double top = chart.plot().low.y;
  double free_from_px = chart.plot().low.x - 24;
  for (const auto& [at_s, word] : labels) {
    const double line_px = chart.at(at_s, 0).x;
    const double left_px = std::min(std::max(line_px - room_px(word) / 2, free_from_px), chart_width_px - needed_px);
    const double middle_px = left_px + room_px(word) / 2;
    chart.svg.text({middle_px, top - 21}, word, Anchor::middle);
    chart.svg.line({middle_px, top - 13}, {line_px, top}, muted_colour, R"(opacity=".7")");
    chart.svg.line({line_px, top}, {line_px, chart.plot().high.y}, muted_colour,
                   R"(stroke-dasharray="3 3" opacity=".7")");
    free_from_px = left_px + room_px(word);
    needed_px -= room_px(word);
  }
}

struct Quantity {
  const char* name;
  const char* title;
  const char* label;
  double min_step;
};

Range range_within(const Traces& traces, Range time_s, Range so_far = {}) {
  for (const Trace& trace : traces.shown) {
    for (std::size_t row = 0; row < traces.time_s.size(); ++row) {
      if (traces.time_s[row] >= time_s.low && traces.time_s[row] <= time_s.high) so_far.add(trace.values[row]);
    }
  }
  return so_far;
}

class CurvePlotter {
 public:
  CurvePlotter(const Grid& grid, const MapState& map_state, const std::vector<ShownRun>& runs)
      : grid_(grid), map_state_(map_state), runs_(runs) {}

  std::vector<Figure> plot() {
    std::vector<Traces> angles;
    std::vector<Traces> voltages;
    std::vector<Traces> frequencies;
    Range whole_s{0, 0};
    for (const ShownRun& shown : runs_) {
      angles.push_back(choose_traces(grid_, map_state_, relative_angles(*shown.run, shown.split_s)));
      voltages.push_back(choose_traces(grid_, map_state_, shown.run->voltages_pu));
      frequencies.push_back(choose_traces(grid_, map_state_, shown.run->frequencies_hz));
      if (!angles.back().time_s.empty()) whole_s.add(angles.back().time_s.back());
    }
    if (const Range window_s = close_up_s();
        window_s.low < window_s.high && window_s.high - window_s.low < whole_s.high / 2) {
      add_charts_side_by_side({"first-swings", "First swings", "Rotor angle (degrees)", 1}, angles,
                              {window_s.low, std::min(window_s.high, whole_s.high)},
                              {-close_up_max_angle_deg, close_up_max_angle_deg});
    }
    add_charts_side_by_side({"angles", "Rotor angles", "Rotor angle (degrees)", 1}, angles, whole_s);
    add_charts_side_by_side({"voltages", "Voltages", "Voltage (pu)", 0.01}, voltages, whole_s);
    add_charts_side_by_side({"frequencies", "Frequencies", "Frequency (Hz)", 0.01}, frequencies, whole_s);
    return charts_;
  }

 private:
  // Only a grid that falls out of step, is split or gets a remedy has swings that the whole run's scale would hide.
  [[nodiscard]] Range close_up_s() const {
    const ShownRun& last = runs_.back();
    const std::optional<double> separation_s = last.remedy_s  ? last.remedy_s
                                               : last.split_s ? last.split_s
                                                              : last.run->lost_synchronism_s;
    if (!separation_s || last.run->events.empty()) return {};
    return {std::max(last.run->events.front().time_s - close_up_before_s, 0.0), *separation_s + close_up_after_s};
  }

  void add_charts_side_by_side(const Quantity& quantity, const std::vector<Traces>& sides, Range time_s,
                               Range widest = {-unlimited, unlimited}) {
    const auto within_widest = [&](Range range) {
      return Range{std::max(range.low, widest.low), std::min(range.high, widest.high)};
    };
    Range shared;
    for (const Traces& traces : sides) shared = within_widest(range_within(traces, time_s, shared));
    for (std::size_t side = 0; side < sides.size(); ++side) {
      if (sides[side].shown.empty()) continue;
      const Range own = within_widest(range_within(sides[side], time_s));
      const bool is_flattened = own.high - own.low < (shared.high - shared.low) / max_shared_scale_ratio;
      add_chart(quantity, runs_[side], sides[side], time_s, is_flattened ? own : shared);
    }
  }

  void add_chart(const Quantity& quantity, const ShownRun& shown, const Traces& traces, Range time_s, Range values) {
    const bool is_alone = shown.side.empty();
    Chart chart(fmt::format("{}{}", quantity.title,
                            is_alone               ? ""
                            : shown.side == "with" ? " with the remedy"
                                                   : " with relays alone"),
                exact_range_axis("Time (s)", time_s, 0.001), round_axis(quantity.label, values, quantity.min_step), 190,
                22);
    draw_event_labels(chart, event_labels_of(shown), time_s);
    std::set<int> islands;
    chart.begin_clipping();
    for (const Trace& trace : traces.shown) {
      chart.svg.stroke(trace_path(chart, traces.time_s, trace), island_colour(trace.island),
                       std::ranges::count(traces.shown, trace.island, &Trace::island) > max_bold_curves ? 0.8 : 1.6);
      islands.insert(trace.island);
    }
    chart.end_clipping();
    const char* noun = map_state_.is_split ? "island" : "group";
    for (const int island : map_state_.islands > 1 ? islands : std::set<int>())
      chart.add_line_to_legend(island < 0 ? "others" : fmt::format("{} {}", noun, island + 1), island_colour(island));
    const std::string note = fmt::format("{} of {} curves, with the extremes among them.", traces.shown.size(),
                                         decimal(static_cast<double>(traces.recorded), 0));
    charts_.push_back({quantity.name + (is_alone ? "" : "-" + shown.side),
                       chart.finish(traces.shown.size() < traces.recorded ? note : "")});
  }

  const Grid& grid_;
  const MapState& map_state_;
  const std::vector<ShownRun>& runs_;
  std::vector<Figure> charts_;
};

}  // namespace

std::vector<Figure> curve_charts(const Grid& grid, const MapState& map_state, const std::vector<ShownRun>& runs) {
  return CurvePlotter(grid, map_state, runs).plot();
}

}  // namespace gridsplit::report
