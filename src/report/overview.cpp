

#include "report/chart.hpp"
#include "report/grid_picture.hpp"

namespace gridsplit::report {
namespace {

constexpr Point ring_radii{125, 108};

// On a ring, so that no disc hides a tie, and in the order in which they lie around the drawing's centre.
std::vector<Point> ring_directions(const Grid& grid, const Scene& scene, const Layout& layout) {
  const std::vector<Point> badges = badge_places(grid, scene, layout);
  std::multimap<double, int> by_bearing;
  for (int island = 0; island < scene.islands; ++island) {
    const Point out = badges[island] - layout.size * 0.5;
    by_bearing.emplace(std::atan2(-out.y, -out.x), island);
  }
  std::vector<Point> directions(scene.islands);
  double turns = scene.islands == 2 ? 0.5 : 0.5 + 0.5 / scene.islands;
  for (const auto& [bearing, island] : by_bearing) {
    directions[island] = direction(full_turn_rad * turns);
    turns += 1.0 / scene.islands;
  }
  return directions;
}

std::map<std::pair<int, int>, int> count_ties(const Grid& grid, const Scene& scene) {
  std::map<std::pair<int, int>, int> ties;
  for (const int branch : branches_in_state(scene, BranchState::tripped)) {
    const int one = scene.island_of_bus[grid.branches[branch].from_index];
    const int other = scene.island_of_bus[grid.branches[branch].to_index];
    if (one != other && std::min(one, other) >= 0) ++ties[std::minmax(one, other)];
  }
  return ties;
}

}  // namespace

std::string overview_picture(const Grid& grid, const Scene& scene, const Layout& layout) {
  constexpr const char* title = "Tripped branches between the islands";
  const std::vector<Point> directions = ring_directions(grid, scene, layout);
  const Point ring_centre{chart_width_px / 2, scene.islands == 2 ? 100.0 : 180.0};
  const auto centre_of = [&](int island) {
    return ring_centre + Point{directions[island].x * ring_radii.x, directions[island].y * ring_radii.y};
  };
  Svg svg;
  draw_title(svg, title);
  const auto ties = count_ties(grid, scene);
  for (const auto& [pair, count] : ties)
    svg.stroke(path_step('M', centre_of(pair.first)) + path_step('L', centre_of(pair.second)), "#b4bcc7",
               std::min(1 + std::sqrt(count), 9.0));
  std::vector<Point> taken;
  for (const auto& [pair, count] : ties) {
    taken.push_back(roomiest_between(centre_of(pair.first), centre_of(pair.second), taken));
    const std::string label = std::to_string(count);
    svg.rectangle(box_around(taken.back(), {text_width_px(label) / 2 + 4, 8}), "#fff", R"(rx="4" stroke="#b4bcc7")");
    svg.text(taken.back(), label, Anchor::middle);
  }
  std::vector<std::size_t> buses(scene.islands);
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (scene.island_of_bus[bus] >= 0 && !grid.buses[bus].is_star_point) ++buses[scene.island_of_bus[bus]];
  }
  for (int island = 0; island < scene.islands; ++island) {
    const double share = static_cast<double>(buses[island]) / static_cast<double>(grid.buses.size());
    const double radius_px = 13 + 17 * std::sqrt(share);
    svg.circle(centre_of(island), radius_px, island_colour(island));
    svg.badge(centre_of(island), island, 12);
    const Point out = directions[island];
    const bool is_beside = std::abs(out.x) > 0.1;
    const Point offset = is_beside ? Point{std::copysign(radius_px + 5, out.x), 0} : out * (radius_px + 10);
    svg.text(centre_of(island) + offset, count_of(buses[island], "bus", "buses"),
             !is_beside  ? Anchor::middle
             : out.x > 0 ? Anchor::start
                         : Anchor::end);
  }
  return svg.document({chart_width_px, 2 * ring_centre.y - 20}, title);
}

}  // namespace gridsplit::report
