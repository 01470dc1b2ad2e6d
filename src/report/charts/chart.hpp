#pragma once

#include "report/charts/svg.hpp"

namespace gridsplit::report {

inline constexpr double chart_width_px = 460;

/// An interval. It starts empty, and grows to hold the values that are added.
struct Range {
  double low = unlimited;
  double high = -unlimited;

  /// Ignores NaN and infinity.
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

/// Makes an axis that is widened to round numbers, with ticks at least `min_step` apart.
Axis round_axis(std::string label, Range range, double min_step);
/// Makes an axis with the same ticks, but which ends where the range does.
Axis exact_range_axis(std::string label, Range range, double min_step);
/// Makes an axis with one row for each name, from the top. Row n is centred on the value n.
Axis row_axis(std::string label, const std::vector<std::string>& names);

void draw_title(Svg& svg, std::string_view title);

/// A titled plot with labelled axes, and a legend below.
class Chart {
 public:
  /// `headroom_px` is left free between the title and the plot.
  Chart(std::string title, Axis x, Axis y, double plot_height_px = 200, double headroom_px = 0);

  /// Converts values on the axes to pixels.
  [[nodiscard]] Point at(double x, double y) const;
  [[nodiscard]] const Box& plot() const { return plot_; }
  /// What is drawn between these two is cut off at the plot's edge.
  void begin_clipping();
  void end_clipping() { svg.add("</svg>"); }

  /// Each adds an entry to the legend. The first returns the position at which to draw its symbol.
  Point add_to_legend(std::string_view label) { return legend_.add(svg, label); }
  void add_line_to_legend(std::string_view label, std::string_view colour, std::string_view attributes = "");

  /// Returns the SVG document, with the note in small print below the legend.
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
