#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "report/layout/geometry.hpp"
#include "report/markup.hpp"

namespace gridsplit::report {

inline constexpr double font_px = 12;

enum class Anchor : std::uint8_t { start, middle, end };

/// Estimates the text's width in a common sans-serif font, erring on the wide side.
double text_width_px(std::string_view text);

/// Writes one command of an SVG path, such as "M3.0 4.5".
std::string path_step(char command, Point to);

/// Builds an SVG picture. It uses no style sheet and no ids, so it can stand alone or among others on a page.
class Svg {
 public:
  void add(std::string_view markup) { body_ += markup; }
  /// Writes text whose vertical centre is at `at`.
  void text(Point at, std::string_view words, Anchor anchor = Anchor::start, std::string_view attributes = "");
  void line(Point from, Point to, std::string_view colour, std::string_view attributes = "");
  void stroke(std::string_view path, std::string_view colour, double width_px, std::string_view attributes = "");
  void rectangle(const Box& box, std::string_view colour, std::string_view attributes = "");
  void circle(Point centre, double radius_px, std::string_view colour, std::string_view attributes = "");
  /// Draws an island's number in a ring of its colour.
  void badge(Point centre, int island, double radius_px);

  [[nodiscard]] std::string document(Point size, std::string_view title) const;

 private:
  std::string body_;
};

/// Lays out a legend's entries in rows.
class LegendRows {
 public:
  LegendRows(Point start, double right) : left_(start.x), right_(right), next_(start) {}

  /// Writes the label, and returns the centre of the symbol that belongs before it.
  Point add(Svg& svg, std::string_view label);
  [[nodiscard]] double bottom() const { return next_.y + (next_.x > left_ ? 14 : -6); }

 private:
  double left_;
  double right_;
  Point next_;
};

}  // namespace gridsplit::report
