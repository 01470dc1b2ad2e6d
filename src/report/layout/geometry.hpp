#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "gridsplit/grid.hpp"

namespace gridsplit::report {

inline constexpr double full_turn_rad = 2 * std::numbers::pi;

/// A position or a vector in the drawing, with y downwards.
struct Point {
  double x = 0;
  double y = 0;

  Point operator+(Point other) const { return {x + other.x, y + other.y}; }
  Point operator-(Point other) const { return {x - other.x, y - other.y}; }
  Point operator*(double factor) const { return {x * factor, y * factor}; }
  [[nodiscard]] double dot(Point other) const { return x * other.x + y * other.y; }
  [[nodiscard]] double length() const { return std::sqrt(dot(*this)); }
  /// Rotates the vector by the angle of a unit vector.
  [[nodiscard]] Point rotated(Point by) const { return {x * by.x - y * by.y, x * by.y + y * by.x}; }
};

inline Point direction(double angle_rad) { return {std::cos(angle_rad), std::sin(angle_rad)}; }

/// The n-th point of a spiral whose points are about 1 apart and fill a disc evenly from its centre (Vogel's spiral).
inline Point spiral_point(int index) {
  constexpr double golden_angle_rad = 2.399963;
  return direction(golden_angle_rad * index) * (0.6 * std::sqrt(index));
}

inline double distance_to_segment(Point point, Point from, Point to) {
  const Point span = to - from;
  const double share = std::clamp((point - from).dot(span) / std::max(span.dot(span), 1e-12), 0.0, 1.0);
  return (from + span * share - point).length();
}

/// Finds a position for a marker on the segment, as near its middle as the positions already taken allow.
inline Point clearest_point_between(Point from, Point to, const std::vector<Point>& taken) {
  constexpr double ample_room_px = 28;  // More room than this is not worth leaving the middle for.
  const auto room_at = [&](double share) {
    double room_px = ample_room_px;
    for (const Point other : taken) room_px = std::min(room_px, (from + (to - from) * share - other).length());
    return room_px;
  };
  constexpr std::array shares = {0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74};
  return from + (to - from) * std::ranges::max(shares, {}, room_at);
}

/// An upright rectangle. It starts empty, and grows to hold the points that are added.
struct Box {
  Point low{unlimited, unlimited};
  Point high{-unlimited, -unlimited};

  void add(Point point) {
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
  }
  [[nodiscard]] Point size() const { return high - low; }
  [[nodiscard]] Point centre() const { return (low + high) * 0.5; }
  [[nodiscard]] bool overlaps(const Box& other) const {
    return low.x < other.high.x && other.low.x < high.x && low.y < other.high.y && other.low.y < high.y;
  }
};

inline Box box_around(Point centre, Point half_size) { return {centre - half_size, centre + half_size}; }

inline Box box_around(const std::vector<Point>& points) {
  Box box;
  for (const Point point : points) box.add(point);
  return box;
}

/// A graph, as the list of each node's neighbours.
using Neighbours = std::vector<std::vector<int>>;

}  // namespace gridsplit::report
