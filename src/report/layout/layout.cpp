#include "report/layout/layout.hpp"

#include <numeric>

#include "grid/topology.hpp"
#include "report/layout/coordinates_reader.hpp"
#include "report/layout/packing.hpp"
#include "report/layout/spacing.hpp"
#include "report/layout/stress_layout.hpp"

namespace gridsplit::report {
namespace {

constexpr double drawing_width_px = 800;
constexpr double drawing_margin_px = 40;
// A tall grid is scaled down, so that it fits on a screen: its height times this stays within the drawing's width.
constexpr double min_width_over_height = 1.2;
// The distance between buses that share coordinates, as a share of the map's diagonal. It shrinks with the root of the
// number of buses, so that a dense map keeps its shape.
constexpr double max_fan_spacing = 0.04;
constexpr double fan_spacing_for_one_bus = 0.2;
// Buses cluster, so neighbours are nearer than if they filled the drawing evenly. Symbols grow with this share.
constexpr double share_of_even_spacing = 0.6;

Neighbours neighbours_over(const Grid& grid, const std::vector<int>& branches) {
  Neighbours graph(grid.buses.size());
  for (const int index : branches) {
    const Branch& branch = grid.branches[index];
    graph[branch.from_index].push_back(branch.to_index);
    graph[branch.to_index].push_back(branch.from_index);
  }
  return graph;
}

// Lays out the connected piece around a bus by itself, and returns its buses.
std::vector<int> lay_out_piece(const Neighbours& graph, int first, std::vector<int>& node_of_bus,
                               std::vector<Point>& positions) {
  std::vector<int> buses = {first};
  node_of_bus[first] = 0;
  Neighbours piece;
  while (piece.size() < buses.size()) {
    const int bus = buses[piece.size()];
    piece.emplace_back();
    for (const int other : graph[bus]) {
      if (node_of_bus[other] < 0) {
        node_of_bus[other] = static_cast<int>(buses.size());
        buses.push_back(other);
      }
      piece.back().push_back(node_of_bus[other]);
    }
  }
  std::vector<Point> found = stress_layout(piece);
  separate_close_nodes(found);
  for (const int bus : buses) positions[bus] = found[node_of_bus[bus]];
  return buses;
}

std::vector<Point> positions_from_connections(const Grid& grid, const MapState& map_state) {
  std::vector<int> inner_branches;
  std::vector<std::pair<int, int>> ties;
  for (int index = 0; index < std::ssize(grid.branches); ++index) {
    const Branch& branch = grid.branches[index];
    if (map_state.branches[index] == BranchState::absent) continue;
    if (map_state.is_split && map_state.island_of_bus[branch.from_index] != map_state.island_of_bus[branch.to_index]) {
      ties.emplace_back(branch.from_index, branch.to_index);
    } else {
      inner_branches.push_back(index);
    }
  }
  const Neighbours graph = neighbours_over(grid, inner_branches);
  std::vector<Point> positions(grid.buses.size());
  std::vector<int> node_of_bus(grid.buses.size(), -1);
  std::vector<std::vector<int>> pieces;
  std::vector<int> piece_of(grid.buses.size(), -1);
  for (int bus = 0; bus < std::ssize(grid.buses); ++bus) {
    if (!exists(grid.buses[bus]) || piece_of[bus] >= 0) continue;
    pieces.push_back(lay_out_piece(graph, bus, node_of_bus, positions));
    for (const int member : pieces.back()) piece_of[member] = bus;
  }
  if (pieces.empty()) return positions;
  pack_pieces(std::move(pieces), ties, positions);
  if (grid.buses.size() <= max_buses_in_small_drawing) refine_small_layout(graph, ties, piece_of, positions);
  return positions;
}

// A bus without coordinates is put amid those of its neighbours that have a position, or else in a corner.
void place_buses_without_coordinates(const Grid& grid, std::vector<int> known, Point corner,
                                     std::vector<Point>& positions) {
  std::vector<int> branches(grid.branches.size());
  std::iota(branches.begin(), branches.end(), 0);
  const Neighbours graph = neighbours_over(grid, branches);
  std::vector<char> is_known(positions.size());
  for (const int bus : known) is_known[bus] = 1;
  for (std::size_t next = 0; next < known.size(); ++next) {
    for (const int bus : graph[known[next]]) {
      if (is_known[bus]) continue;
      Box around;
      for (const int other : graph[bus]) {
        if (is_known[other]) around.add(positions[other]);
      }
      positions[bus] = around.centre();
      is_known[bus] = 1;
      known.push_back(bus);
    }
  }
  for (std::size_t bus = 0; bus < positions.size(); ++bus) {
    if (!is_known[bus]) positions[bus] = corner;
  }
}

std::vector<Point> positions_from_coordinates(const Grid& grid, const Coordinates& coordinates) {
  const BusLookup lookup(grid.buses);
  std::vector<Point> positions(grid.buses.size());
  std::vector<int> known;
  Box box;
  for (const auto& [bus, given] : coordinates) {
    if (!(std::abs(given.x) <= max_coordinate && std::abs(given.y) <= max_coordinate))
      throw InputError("the coordinates of bus " + std::to_string(bus) + " are no numbers, or too large");
    known.push_back(drawn_bus_index(lookup, bus));
    box.add(positions[known.back()] = {given.x, -given.y});
  }
  place_buses_without_coordinates(grid, known, box.low, positions);
  // The buses of one substation share a place, and are fanned out.
  const double extent = std::max(box.size().length(), 1e-100);
  const double fan_spacing =
      std::min(max_fan_spacing, fan_spacing_for_one_bus / std::sqrt(static_cast<double>(positions.size())));
  std::map<std::pair<double, double>, int> buses_at_position;
  for (Point& position : positions)
    position =
        (position - box.low) * (1 / extent) + spiral_point(buses_at_position[{position.x, position.y}]++) * fan_spacing;
  return positions;
}

}  // namespace

Layout lay_out(const Grid& grid, const MapState& map_state, const Coordinates& coordinates) {
  Layout layout{.positions = coordinates.empty() ? positions_from_connections(grid, map_state)
                                                 : positions_from_coordinates(grid, coordinates)};
  Box box;
  double buses = 0;
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (!exists(grid.buses[bus])) continue;
    box.add(layout.positions[bus]);
    ++buses;
  }
  if (buses == 0) box.add({});
  const double inner_width_px = drawing_width_px - 2 * drawing_margin_px;
  const double scale = inner_width_px / std::max({box.size().x, box.size().y * min_width_over_height, 1e-9});
  layout.size = {drawing_width_px,
                 std::ceil(std::max(box.size().y * scale, inner_width_px / 3) + 2 * drawing_margin_px)};
  for (Point& position : layout.positions) position = (position - box.centre()) * scale + layout.size * 0.5;
  layout.bus_spacing_px = share_of_even_spacing * std::sqrt(layout.size.x * layout.size.y / std::max(buses, 1.0));
  return layout;
}

}  // namespace gridsplit::report
