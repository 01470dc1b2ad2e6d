#include "report/layout/marker_positions.hpp"

namespace gridsplit::report {
namespace {

// A badge is tried at points on a spiral around the island's middle. More points reach further, and take longer.
constexpr int badge_candidates = 200;
constexpr double badge_candidate_spacing_px = 9;
// Clearance beyond this gains nothing, as the badge already stands free.
constexpr double ample_clearance_px = 40;
// The clearance that a badge must gain for each pixel that it moves away from the middle.
constexpr double clearance_per_px_moved = 0.15;
// A badge may come this much nearer to a branch or the drawing's edge than to a bus, whose label needs room.
constexpr double line_allowance_px = 10;
// A badge would hide much of an island whose diagonal is shorter than this, so it is drawn above the middle.
constexpr double small_island_px = 80;

double clearance_px(const Grid& grid, const MapState& map_state, const Layout& layout, Point spot) {
  double least = std::min({spot.x, spot.y, layout.size.x - spot.x, layout.size.y - spot.y}) + line_allowance_px;
  for (std::size_t index = 0; index < grid.branches.size(); ++index) {
    if (map_state.branches[index] == BranchState::absent) continue;
    const Point from = layout.positions[grid.branches[index].from_index];
    const Point to = layout.positions[grid.branches[index].to_index];
    least = std::min(
        {least, distance_to_segment(spot, from, to) + line_allowance_px, (spot - from).length(), (spot - to).length()});
  }
  return least;
}

Point clear_spot_near(const Grid& grid, const MapState& map_state, const Layout& layout, Point middle) {
  Point best = middle;
  double best_score = -unlimited;
  for (int candidate = 0; candidate < badge_candidates; ++candidate) {
    const Point spot = middle + spiral_point(candidate) * badge_candidate_spacing_px;
    const double score = std::min(clearance_px(grid, map_state, layout, spot), ample_clearance_px) -
                         clearance_per_px_moved * (spot - middle).length();
    if (score <= best_score) continue;
    best_score = score;
    best = spot;
  }
  return best;
}

}  // namespace

std::vector<Point> badge_positions(const Grid& grid, const MapState& map_state, const Layout& layout) {
  std::vector<std::vector<Point>> members(map_state.islands);
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (map_state.island_of_bus[bus] >= 0) members[map_state.island_of_bus[bus]].push_back(layout.positions[bus]);
  }
  std::vector<Point> badges;
  for (const std::vector<Point>& positions : members) {
    Point middle;
    for (const Point position : positions) middle = middle + position * (1 / static_cast<double>(positions.size()));
    if (!positions.empty())
      middle = std::ranges::min(positions, {}, [&](Point position) { return (position - middle).length(); });
    const bool would_hide_island = box_around(positions).size().length() < small_island_px;
    badges.push_back(grid.buses.size() <= max_buses_in_small_drawing ? clear_spot_near(grid, map_state, layout, middle)
                     : would_hide_island                             ? middle + Point{0, -24}
                                                                     : middle);
  }
  return badges;
}

std::map<int, Point> cross_positions(const Grid& grid, const MapState& map_state, const Layout& layout) {
  const bool is_small_drawing = grid.buses.size() <= max_buses_in_small_drawing;
  std::vector<Point> taken = is_small_drawing ? layout.positions : std::vector<Point>();
  std::map<int, Point> crosses;
  for (const int branch : branches_in_state(map_state, BranchState::tripped)) {
    const Point cross = clearest_point_between(layout.positions[grid.branches[branch].from_index],
                                               layout.positions[grid.branches[branch].to_index], taken);
    crosses.emplace(branch, cross);
    if (is_small_drawing) taken.push_back(cross);
  }
  return crosses;
}

}  // namespace gridsplit::report
