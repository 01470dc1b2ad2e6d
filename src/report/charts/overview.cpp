

#include "report/charts/chart.hpp"
#include "report/charts/grid_picture.hpp"

namespace gridsplit::report {
namespace {

constexpr Point ring_radii{110, 112};

// The number of branches between each pair of islands that has any.
using Ties = std::map<std::pair<int, int>, int>;

// On a ring, so that no disc hides a tie. Islands change seats while that shortens the ties.
std::vector<Point> ring_directions(int islands, const Ties& ties) {
  std::vector<Point> seats(islands);
  for (int seat = 0; seat < islands; ++seat)
    seats[seat] = direction(full_turn_rad * (0.5 + (seat + (islands == 2 ? 0 : 0.5)) / islands));
  const auto length = [&] {
    double sum = 0;
    for (const auto& [pair, count] : ties) sum += (seats[pair.first] - seats[pair.second]).length();
    return sum;
  };
  for (int trial = 0; trial < islands * islands * islands; ++trial) {
    Point& one = seats[trial % islands];
    Point& other = seats[trial / islands % islands];
    const double before = length();
    std::swap(one, other);
    if (length() > before - 1e-9) std::swap(one, other);
  }
  return seats;
}

Ties count_ties(const Grid& grid, const Scene& scene) {
  Ties ties;
  for (const int branch : branches_in_state(scene, BranchState::tripped)) {
    const int one = scene.island_of_bus[grid.branches[branch].from_index];
    const int other = scene.island_of_bus[grid.branches[branch].to_index];
    if (one != other && std::min(one, other) >= 0) ++ties[std::minmax(one, other)];
  }
  return ties;
}

}  // namespace

std::string overview_picture(const Grid& grid, const Scene& scene) {
  constexpr const char* title = "Tripped branches between the islands";
  const Ties ties = count_ties(grid, scene);
  const std::vector<Point> directions = ring_directions(scene.islands, ties);
  const Point ring_centre{chart_width_px / 2, scene.islands == 2 ? 100.0 : 180.0};
  const auto centre_of = [&](int island) {
    return ring_centre + Point{directions[island].x * ring_radii.x, directions[island].y * ring_radii.y};
  };
  Svg svg;
  draw_title(svg, title);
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
