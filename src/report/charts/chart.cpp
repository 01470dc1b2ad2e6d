#include "report/charts/chart.hpp"

namespace gridsplit::report {
namespace {

constexpr const char* gridline_colour = "#e3e7ec";
// An axis has about this many steps at most, so that their labels do not touch.
constexpr double max_axis_steps = 6;
// Larger numbers are written with an exponent, as their digits would not fit between the ticks.
constexpr double max_plain_tick_value = 1e7;

// Rounds up to 1, 2 or 5 times a power of ten. Here and below, 1e-9 absorbs rounding error.
double round_step(double min_step) {
  const double power = std::pow(10, std::floor(std::log10(min_step) + 1e-9));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= min_step * (1 - 1e-9)) return factor * power;
  }
  return 10 * power;
}

Box plot_box(const Axis& y, double height_px, double headroom_px) {
  double labels_px = 26;
  for (const auto& [value, label] : y.ticks) labels_px = std::max(labels_px, text_width_px(label));
  const double top = 36 + headroom_px;
  return {{std::min(labels_px + 32, chart_width_px / 2), top}, {chart_width_px - 24, top + height_px}};
}

}  // namespace

Axis round_axis(std::string label, Range range, double min_step) {
  if (range.low > range.high) range = {0, 0};
  const double magnitude = std::max(std::abs(range.low), std::abs(range.high));
  const double step = round_step(std::max({(range.high - range.low) / max_axis_steps, min_step, magnitude * 1e-9}));
  const double first = std::floor(range.low / step + 1e-9);
  const int steps = std::max(1, static_cast<int>(std::ceil(range.high / step - 1e-9) - first));
  const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(step) + 1e-9)));
  Axis axis{std::move(label), {first * step, (first + steps) * step}};
  for (int tick = 0; tick <= steps; ++tick) {
    const double value = (first + tick) * step;
    axis.ticks.emplace_back(value,
                            magnitude < max_plain_tick_value ? decimal(value, decimals) : fmt::format("{:.3g}", value));
  }
  return axis;
}

Axis exact_range_axis(std::string label, Range range, double min_step) {
  Axis axis = round_axis(std::move(label), range, min_step);
  if (!(range.low < range.high)) return axis;
  axis.range = range;
  std::erase_if(axis.ticks,
                [&](const auto& tick) { return tick.first < range.low - 1e-9 || tick.first > range.high + 1e-9; });
  return axis;
}

Axis row_axis(std::string label, const std::vector<std::string>& names) {
  Axis axis{std::move(label), {static_cast<double>(names.size()) - 0.5, -0.5}};
  for (const std::string& name : names) axis.ticks.emplace_back(axis.ticks.size(), name);
  return axis;
}

void draw_title(Svg& svg, std::string_view title) {
  svg.text({6, 14}, title, Anchor::start, R"(font-weight="bold" font-size="14")");
}

Chart::Chart(std::string title, Axis x, Axis y, double plot_height_px, double headroom_px)
    : title_(std::move(title)),
      x_(std::move(x)),
      y_(std::move(y)),
      plot_(plot_box(y_, plot_height_px, headroom_px)),
      legend_({6, plot_.high.y + 54}, chart_width_px) {
  draw_title(svg, title_);
  for (const auto& [value, label] : x_.ticks) {
    const double x_px = at(value, 0).x;
    svg.line({x_px, plot_.low.y}, {x_px, plot_.high.y}, gridline_colour);
    svg.text({x_px, plot_.high.y + 16}, label, Anchor::middle);
  }
  const bool has_rows = y_.range.low > y_.range.high;
  for (const auto& [value, label] : y_.ticks) {
    const double y_px = at(0, value).y;
    if (!has_rows) svg.line({plot_.low.x, y_px}, {plot_.high.x, y_px}, gridline_colour);
    svg.text({plot_.low.x - 7, y_px}, label, Anchor::end);
  }
  svg.stroke(path_step('M', plot_.low) + fmt::format("V{:.1f}H{:.1f}", plot_.high.y, plot_.high.x), muted_colour, 1);
  svg.text({plot_.centre().x, plot_.high.y + 34}, x_.label, Anchor::middle);
  svg.text({-plot_.centre().y, 12}, y_.label, Anchor::middle, R"svg(transform="rotate(-90)")svg");
}

Point Chart::at(double x, double y) const {
  const auto share = [](double value, Range range) { return (value - range.low) / (range.high - range.low); };
  return {plot_.low.x + share(x, x_.range) * plot_.size().x, plot_.high.y - share(y, y_.range) * plot_.size().y};
}

void Chart::begin_clipping() {
  svg.add(fmt::format(R"(<svg x="{0:.1f}" y="{1:.1f}" width="{2:.1f}" height="{3:.1f}" )"
                      R"(viewBox="{0:.1f} {1:.1f} {2:.1f} {3:.1f}">)",
                      plot_.low.x, plot_.low.y, plot_.size().x, plot_.size().y));
}

void Chart::add_line_to_legend(std::string_view label, std::string_view colour, std::string_view attributes) {
  svg.stroke(path_step('M', add_to_legend(label)) + "m-8 0h16", colour, 2.5, attributes);
}

std::string Chart::finish(std::string_view note) {
  const double bottom = legend_.bottom();
  if (!note.empty())
    svg.text({6, bottom + 5}, note, Anchor::start, fmt::format(R"(font-size="11" fill="{}")", muted_colour));
  return svg.document({chart_width_px, bottom + (note.empty() ? 0 : 16)}, title_);
}

}  // namespace gridsplit::report
