#include "report/layout/spreading.hpp"

#include <bit>
#include <utility>

#include "report/layout/packing.hpp"

namespace gridsplit::report {
namespace {

constexpr double elbow_room = 0.75;
constexpr int uncrowding_rounds = 30;
constexpr int most_rivals_in_a_cell = 12;

constexpr double label_room = 1.25;
constexpr double moat = 2.7;
constexpr int settling_steps = 200;

// Moves two places towards a distance, by a share of what is wrong and by no more than a limit.
void adjust(Point& one, Point& other, double distance, double share, double most = 0.2) {
  const Point span = one - other + Point{1e-6, 1e-6};
  const double length = span.length();
  const Point move = span * (std::clamp(share * (distance - length) / 2, -most, most) / length);
  one = one + move;
  other = other - move;
}

void keep_apart(Point& one, Point& other, double distance, double share) {
  if ((one - other).dot(one - other) < distance * distance) adjust(one, other, distance, share);
}

// Draws in what juts out of a frame of the drawing's shape.
void press_into_frame(const std::vector<int>& nodes, std::vector<Point>& places) {
  Box box;
  for (const int node : nodes) box.add(places[node]);
  const double height = std::sqrt(2.6 * static_cast<double>(nodes.size()) / drawing_aspect) + 1;
  const Box frame = box_around(box.centre(), Point{drawing_aspect, 1} * (height / 2));
  for (const int node : nodes) {
    const Point inside{std::clamp(places[node].x, frame.low.x, frame.high.x),
                       std::clamp(places[node].y, frame.low.y, frame.high.y)};
    places[node] = places[node] + (inside - places[node]) * 0.015;
  }
}

void repel(const std::vector<int>& nodes, const std::vector<int>& piece_of, std::vector<Point>& places) {
  for (std::size_t one = 0; one < nodes.size(); ++one) {
    for (std::size_t other = 0; other < one; ++other) {
      const bool are_together = piece_of[nodes[one]] == piece_of[nodes[other]];
      keep_apart(places[nodes[one]], places[nodes[other]], are_together ? label_room : moat, 0.3);
    }
  }
}

}  // namespace

void uncrowd(std::vector<Point>& places) {
  // Each node meets those before it in the nine cells around it, through a hash table of chains.
  std::vector<int> latest(std::bit_ceil(4 * places.size()));
  std::vector<int> earlier(places.size());
  const auto cell = [&](Point place, int across, int down) -> int& {
    const auto column = static_cast<std::int64_t>(std::floor(place.x / elbow_room)) + across;
    const auto row = static_cast<std::int64_t>(std::floor(place.y / elbow_room)) + down;
    return latest[static_cast<std::size_t>(column * 389 + row) % latest.size()];
  };
  for (int round = 0; round < uncrowding_rounds; ++round) {
    std::ranges::fill(latest, -1);
    for (int node = 0; node < std::ssize(places); ++node) {
      const Point place = places[node];
      for (int around = 0; around < 9; ++around) {
        int other = cell(place, around % 3 - 1, around / 3 - 1);
        for (int met = 0; other >= 0 && met < most_rivals_in_a_cell; ++met, other = earlier[other])
          keep_apart(places[node], places[other], elbow_room, 0.8);
      }
      earlier[node] = std::exchange(cell(places[node], 0, 0), node);
    }
  }
}

void settle(const Neighbours& graph, const std::vector<std::pair<int, int>>& ties, const std::vector<int>& piece_of,
            std::vector<Point>& places) {
  std::vector<int> nodes;
  for (int node = 0; node < std::ssize(places); ++node) {
    if (piece_of[node] >= 0) nodes.push_back(node);
  }
  for (int step = 0; step < settling_steps; ++step) {
    for (const int node : nodes) {
      for (const int other : graph[node]) adjust(places[node], places[other], label_room, 0.04);
    }
    for (const auto& [one, other] : ties) adjust(places[one], places[other], moat, 0.05, 0.03);
    press_into_frame(nodes, places);
    repel(nodes, piece_of, places);
  }
}

}  // namespace gridsplit::report
