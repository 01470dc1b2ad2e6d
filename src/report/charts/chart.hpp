#pragma once

#include "report/charts/svg.hpp"

namespace gridsplit::report {

inline constexpr double chart_width_px = 460;

struct Range {
  double low = unlimited;
  double high = -unlimited;

  /// Passes over what is no number.
  void add(double value) {
    if (!std::isfinite(value)) return;
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

struct Axis {
  std::string label;  ///< With its unit.
  Range range;
  std::vector<std::pair<double, std::string>> ticks;
};

/// Widened to round figures, which are at least `least_step` apart.
Axis round_axis(std::string label, Range range, double least_step);
/// The same ticks, but ending where the range does.
Axis tight_axis(std::string label, Range range, double least_step);
/// One row for each name, from the top. Row n is centred on the value n.
Axis row_axis(std::string label, const std::vector<std::string>& names);

void draw_title(Svg& svg, std::string_view title);

/// A titled plot with labelled axes, and a legend below.
class Chart {
 public:
  /// `headroom_px` is left free between the title and the plot.
  Chart(std::string title, Axis x, Axis y, double plot_height_px = 200, double headroom_px = 0);

  [[nodiscard]] Point at(double x, double y) const;
  [[nodiscard]] const Box& plot() const { return plot_; }
  /// What is drawn between these two is cut off at the plot's edge.
  void begin_clipping();
  void end_clipping() { svg.add("</svg>"); }

  /// Each adds an entry to the legend.
  Point key(std::string_view label) { return legend_.add(svg, label); }
  void line_key(std::string_view label, std::string_view colour, std::string_view attributes = "");

  /// With a line of small print below, if one is given.
  [[nodiscard]] std::string finish(std::string_view note = "");

  Svg svg;

 private:
  std::string title_;
  Axis x_;
  Axis y_;
  Box plot_;
  LegendRows legend_;
};

}  // namespace gridsplit::report
