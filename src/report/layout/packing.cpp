#include "report/layout/packing.hpp"

#include <array>

namespace gridsplit::report {
namespace {

constexpr int sides = 24;
constexpr std::size_t most_packed_pieces = 40;
constexpr std::size_t most_ties_to_untangle = 12;
constexpr double crossing_cost = 3;  // As much as a tie that is this much longer.

Point normal(int side) {
  static const auto normals = [] {
    std::array<Point, sides> all;
    for (int each = 0; each < sides; ++each) all.at(each) = direction(full_turn_rad * each / sides);
    return all;
  }();
  return normals.at(side % sides);
}

// A convex polygon: how far a piece reaches along each normal.
using Outline = std::array<double, sides>;

struct Pose {
  int turn = 0;
  bool is_mirrored = false;
  Point shift;

  [[nodiscard]] Point of(Point point) const {
    return Point{point.x, is_mirrored ? -point.y : point.y}.turned(normal(turn)) + shift;
  }
  [[nodiscard]] Outline of(const Outline& outline) const {
    Outline posed;
    for (int side = 0; side < sides; ++side)
      posed[side] = outline[(sides + (is_mirrored ? turn - side : side - turn)) % sides] + shift.dot(normal(side));
    return posed;
  }
};

Outline outline_of(const std::vector<int>& piece, const std::vector<Point>& places) {
  Outline outline;
  outline.fill(-unlimited);
  for (const int node : piece) {
    for (int side = 0; side < sides; ++side) outline[side] = std::max(outline[side], places[node].dot(normal(side)));
  }
  return outline;
}

Outline united(Outline outline, const Outline& other) {
  for (int side = 0; side < sides; ++side) outline[side] = std::max(outline[side], other[side]);
  return outline;
}

// The height of the smallest drawing that holds it.
double frame_height(const Outline& outline) {
  return std::max((outline[0] + outline[sides / 2]) / drawing_aspect, outline[sides / 4] + outline[3 * sides / 4]);
}

class Packer {
 public:
  Packer(const std::vector<std::pair<int, int>>& ties, std::vector<Point>& places)
      : ties_(ties),
        places_(places),
        is_placed_(places.size()),
        gap_(1 + std::sqrt(static_cast<double>(places.size())) / 40) {
    whole_.fill(-unlimited);
  }

  void add(const std::vector<int>& piece) {
    const Outline outline = outline_of(piece, places_);
    const Pose pose = placed_.empty() ? Pose() : best_pose(piece, outline);
    for (const int node : piece) {
      places_[node] = pose.of(places_[node]);
      is_placed_[node] = 1;
    }
    placed_.push_back(pose.of(outline));
    whole_ = united(whole_, placed_.back());
  }

  // Cheap, for the crumbs of a shattered grid.
  void add_in_rows(const std::vector<std::vector<int>>& pieces) {
    const double left = -whole_[sides / 2];
    const double right = std::max(whole_[0], left + 2 * std::sqrt(static_cast<double>(places_.size())));
    Point corner{left, whole_[sides / 4] + gap_};
    double bottom = corner.y;
    for (const std::vector<int>& piece : pieces) {
      Box box;
      for (const int node : piece) box.add(places_[node]);
      for (const int node : piece) places_[node] = places_[node] - box.low + corner;
      bottom = std::max(bottom, corner.y + box.size().y + 1);
      corner.x += box.size().x + 1;
      if (corner.x > right) corner = {left, bottom};
    }
  }

  void turn_to_fit() {
    Pose best;
    for (Pose pose; pose.turn < sides / 2; ++pose.turn) {
      if (frame_height(pose.of(whole_)) < frame_height(best.of(whole_))) best = pose;
    }
    for (Point& place : places_) place = best.of(place);
    whole_ = best.of(whole_);
  }

 private:
  // A tie, by the places of its ends in the new piece and in those placed before.
  using Link = std::pair<Point, Point>;

  [[nodiscard]] std::vector<Link> links_of(const std::vector<int>& piece) const {
    std::vector<char> is_own(places_.size());
    for (const int node : piece) is_own[node] = 1;
    std::vector<Link> links;
    for (const auto& [one, other] : ties_) {
      if (is_own[one] && is_placed_[other]) links.emplace_back(places_[one], places_[other]);
      if (is_own[other] && is_placed_[one]) links.emplace_back(places_[other], places_[one]);
    }
    return links;
  }

  static int crossings(const std::vector<Link>& links, const Pose& pose) {
    const auto parts = [&](const Link& link, const Link& other) {
      const Point across = (pose.of(link.first) - link.second).turned({0, 1});
      return across.dot(pose.of(other.first) - link.second) * across.dot(other.second - link.second) < -1e-9;
    };
    int count = 0;
    for (std::size_t one = 0; one < links.size(); ++one) {
      for (std::size_t other = 0; other < one; ++other)
        count += parts(links[one], links[other]) && parts(links[other], links[one]) ? 1 : 0;
    }
    return count;
  }

  // Each pose starts where its ties are shortest, and slides out each way until it is clear.
  [[nodiscard]] Pose best_pose(const std::vector<int>& piece, const Outline& outline) const {
    const std::vector<Link> links = links_of(piece);
    const double share = 1 / std::max(1.0, static_cast<double>(links.size()));
    Pose best;
    double least_cost = unlimited;
    for (int stance = 0; stance < (piece.size() > 1 ? 2 * sides : 1); ++stance) {
      const Pose upright{stance % sides, stance >= sides};
      Pose start = upright;
      for (const auto& [own, other] : links) start.shift = start.shift + (other - upright.of(own)) * share;
      for (int way = 0; way < sides; ++way) {
        const Pose pose = slid_clear(start, outline, normal(way));
        double cost = frame_height(united(whole_, pose.of(outline)));
        for (const auto& [own, other] : links) cost += share * (pose.of(own) - other).length();
        if (links.size() <= most_ties_to_untangle) cost += share * crossing_cost * crossings(links, pose);
        if (cost >= least_cost) continue;
        least_cost = cost;
        best = pose;
      }
    }
    return best;
  }

  [[nodiscard]] Pose slid_clear(Pose pose, const Outline& outline, Point way) const {
    Outline posed = pose.of(outline);
    for (bool has_moved = true; std::exchange(has_moved, false);) {
      for (const Outline& obstacle : placed_) {
        const double distance = way_out(posed, obstacle, way);
        if (distance == 0) continue;
        pose.shift = pose.shift + way * (distance + 1e-6);
        posed = pose.of(outline);
        has_moved = true;
      }
    }
    return pose;
  }

  [[nodiscard]] double way_out(const Outline& outline, const Outline& obstacle, Point way) const {
    double distance = unlimited;
    for (int side = 0; side < sides; ++side) {
      const double overlap = obstacle[side] + gap_ + outline[(side + sides / 2) % sides];
      if (overlap <= 0) return 0;
      if (const double pace = way.dot(normal(side)); pace > 0.1) distance = std::min(distance, overlap / pace);
    }
    return distance;
  }

  const std::vector<std::pair<int, int>>& ties_;
  std::vector<Point>& places_;
  std::vector<char> is_placed_;
  double gap_;
  std::vector<Outline> placed_;
  Outline whole_;
};

}  // namespace

void pack(std::vector<std::vector<int>> pieces, const std::vector<std::pair<int, int>>& ties,
          std::vector<Point>& places) {
  Packer packer(ties, places);
  for (std::size_t packed = 0; packed < most_packed_pieces && !pieces.empty(); ++packed) {
    const auto largest = std::ranges::max_element(pieces, {}, &std::vector<int>::size);
    packer.add(*largest);
    pieces.erase(largest);
  }
  packer.turn_to_fit();
  packer.add_in_rows(pieces);
}

}  // namespace gridsplit::report
