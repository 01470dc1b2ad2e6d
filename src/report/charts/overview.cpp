#include "report/charts/overview.hpp"

#include <map>

#include "report/charts/chart.hpp"

namespace gridsplit::report {
namespace {

constexpr Point ring_radii_px{110, 112};

// The number of branches between each pair of islands that has any.
using TieCounts = std::map<std::pair<int, int>, int>;

// Places the islands on a ring, so that no disc hides a tie, and swaps pairs of them where that shortens the ties.
std::vector<Point> ring_directions(int islands, const TieCounts& ties) {
  std::vector<Point> directions(islands);
  for (int island = 0; island < islands; ++island)
    directions[island] = direction(full_turn_rad * (0.5 + (island + (islands == 2 ? 0 : 0.5)) / islands));
  const auto total_tie_length = [&] {
    double sum = 0;
    for (const auto& [pair, count] : ties) sum += (directions[pair.first] - directions[pair.second]).length();
    return sum;
  };
  for (int trial = 0; trial < islands * islands * islands; ++trial) {
    Point& one = directions[trial % islands];
    Point& other = directions[trial / islands % islands];
    const double before = total_tie_length();
    std::swap(one, other);
    if (total_tie_length() > before - 1e-9) std::swap(one, other);
  }
  return directions;
}

TieCounts count_ties(const Grid& grid, const MapState& map_state) {
  TieCounts ties;
  for (const int branch : branches_in_state(map_state, BranchState::tripped)) {
    const int one = map_state.island_of_bus[grid.branches[branch].from_index];
    const int other = map_state.island_of_bus[grid.branches[branch].to_index];
    if (one != other && std::min(one, other) >= 0) ++ties[std::minmax(one, other)];
  }
  return ties;
}

}  // namespace

std::string overview_picture(const Grid& grid, const MapState& map_state) {
  constexpr const char* title = "Tripped branches between the islands";
  const TieCounts ties = count_ties(grid, map_state);
  const std::vector<Point> directions = ring_directions(map_state.islands, ties);
  const Point ring_centre{chart_width_px / 2, map_state.islands == 2 ? 100.0 : 180.0};
  const auto centre_of = [&](int island) {
    return ring_centre + Point{directions[island].x * ring_radii_px.x, directions[island].y * ring_radii_px.y};
  };
  Svg svg;
  draw_title(svg, title);
  for (const auto& [pair, count] : ties)
    svg.stroke(path_step('M', centre_of(pair.first)) + path_step('L', centre_of(pair.second)), "#b4bcc7",
               std::min(1 + std::sqrt(count), 9.0));
  std::vector<Point> taken;
  for (const auto& [pair, count] : ties) {
    taken.push_back(clearest_point_between(centre_of(pair.first), centre_of(pair.second), taken));
    const std::string label = std::to_string(count);
    svg.rectangle(box_around(taken.back(), {text_width_px(label) / 2 + 4, 8}), "#fff", R"(rx="4" stroke="#b4bcc7")");
    svg.text(taken.back(), label, Anchor::middle);
  }
  std::vector<std::size_t> buses(map_state.islands);
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (map_state.island_of_bus[bus] >= 0 && !grid.buses[bus].is_star_point) ++buses[map_state.island_of_bus[bus]];
  }
  for (int island = 0; island < map_state.islands; ++island) {
    const double share = static_cast<double>(buses[island]) / static_cast<double>(grid.buses.size());
    const double radius_px = 13 + 17 * std::sqrt(share);
    svg.circle(centre_of(island), radius_px, island_colour(island));
    svg.badge(centre_of(island), island, 12);
    const Point outward = directions[island];
    const bool is_beside = std::abs(outward.x) > 0.1;
    const Point offset = is_beside ? Point{std::copysign(radius_px + 5, outward.x), 0} : outward * (radius_px + 10);
    svg.text(centre_of(island) + offset, count_of(buses[island], "bus", "buses"),
             !is_beside      ? Anchor::middle
             : outward.x > 0 ? Anchor::start
                             : Anchor::end);
  }
  return svg.document({chart_width_px, 2 * ring_centre.y - 20}, title);
}

}  // namespace gridsplit::report
