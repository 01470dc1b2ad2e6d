#include "report/layout/layout.hpp"

namespace gridsplit::report {
namespace {

double clearance(const Grid& grid, const Scene& scene, const Layout& layout, Point spot) {
  double least = std::min({spot.x, spot.y, layout.size.x - spot.x, layout.size.y - spot.y}) + 10;
  for (std::size_t index = 0; index < grid.branches.size(); ++index) {
    if (scene.branches[index] == BranchState::absent) continue;
    const Point from = layout.places[grid.branches[index].from_index];
    const Point to = layout.places[grid.branches[index].to_index];
    least = std::min({least, distance_to_segment(spot, from, to) + 10, (spot - from).length(), (spot - to).length()});
  }
  return least;
}

Point clear_spot_near(const Grid& grid, const Scene& scene, const Layout& layout, Point middle) {
  Point best = middle;
  double best_merit = -unlimited;
  for (int seed = 0; seed < 200; ++seed) {
    const Point spot = middle + sunflower(seed) * 9;
    const double merit = std::min(clearance(grid, scene, layout, spot), 40.0) - 0.15 * (spot - middle).length();
    if (merit <= best_merit) continue;
    best_merit = merit;
    best = spot;
  }
  return best;
}

}  // namespace

std::vector<Point> badge_places(const Grid& grid, const Scene& scene, const Layout& layout) {
  std::vector<std::vector<Point>> members(scene.islands);
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (scene.island_of_bus[bus] >= 0) members[scene.island_of_bus[bus]].push_back(layout.places[bus]);
  }
  std::vector<Point> badges;
  for (const std::vector<Point>& places : members) {
    Point middle;
    for (const Point place : places) middle = middle + place * (1 / static_cast<double>(places.size()));
    if (!places.empty()) middle = std::ranges::min(places, {}, [&](Point place) { return (place - middle).length(); });
    const bool would_hide_it = box_around(places).size().length() < 80;
    badges.push_back(grid.buses.size() <= most_buses_with_room ? clear_spot_near(grid, scene, layout, middle)
                     : would_hide_it                           ? middle + Point{0, -24}
                                                               : middle);
  }
  return badges;
}

std::map<int, Point> cross_places(const Grid& grid, const Scene& scene, const Layout& layout) {
  const bool has_room = grid.buses.size() <= most_buses_with_room;
  std::vector<Point> taken = has_room ? layout.places : std::vector<Point>();
  std::map<int, Point> crosses;
  for (const int branch : branches_in_state(scene, BranchState::tripped)) {
    const Point cross = roomiest_between(layout.places[grid.branches[branch].from_index],
                                         layout.places[grid.branches[branch].to_index], taken);
    crosses.emplace(branch, cross);
    if (has_room) taken.push_back(cross);
  }
  return crosses;
}

}  // namespace gridsplit::report
