#include "report/layout/layout.hpp"

#include <numeric>

#include "grid/topology.hpp"
#include "report/layout/coordinates_reader.hpp"
#include "report/layout/packing.hpp"
#include "report/layout/spreading.hpp"
#include "report/layout/stress.hpp"

namespace gridsplit::report {
namespace {

constexpr double drawing_width = 800;
constexpr double drawing_margin = 40;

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
                               std::vector<Point>& places) {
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
  uncrowd(found);
  for (const int bus : buses) places[bus] = found[node_of_bus[bus]];
  return buses;
}

std::vector<Point> places_by_island(const Grid& grid, const Scene& scene) {
  std::vector<int> inner;
  std::vector<std::pair<int, int>> ties;
  for (int index = 0; index < std::ssize(grid.branches); ++index) {
    const Branch& branch = grid.branches[index];
    if (scene.branches[index] == BranchState::absent) continue;
    if (scene.is_split && scene.island_of_bus[branch.from_index] != scene.island_of_bus[branch.to_index]) {
      ties.emplace_back(branch.from_index, branch.to_index);
    } else {
      inner.push_back(index);
    }
  }
  const Neighbours graph = neighbours_over(grid, inner);
  std::vector<Point> places(grid.buses.size());
  std::vector<int> node_of_bus(grid.buses.size(), -1);
  std::vector<std::vector<int>> pieces;
  std::vector<int> piece_of(grid.buses.size(), -1);
  for (int bus = 0; bus < std::ssize(grid.buses); ++bus) {
    if (!exists(grid.buses[bus]) || piece_of[bus] >= 0) continue;
    pieces.push_back(lay_out_piece(graph, bus, node_of_bus, places));
    for (const int member : pieces.back()) piece_of[member] = bus;
  }
  if (pieces.empty()) return places;
  pack(std::move(pieces), ties, places);
  if (grid.buses.size() <= most_buses_with_room) settle(graph, ties, piece_of, places);
  return places;
}

// A bus without coordinates goes amid its neighbours that have a place, or else into a corner.
void place_the_rest(const Grid& grid, std::vector<int> known, Point corner, std::vector<Point>& places) {
  std::vector<int> branches(grid.branches.size());
  std::iota(branches.begin(), branches.end(), 0);
  const Neighbours graph = neighbours_over(grid, branches);
  std::vector<char> is_known(places.size());
  for (const int bus : known) is_known[bus] = 1;
  for (std::size_t next = 0; next < known.size(); ++next) {
    for (const int bus : graph[known[next]]) {
      if (is_known[bus]) continue;
      Box around;
      for (const int other : graph[bus]) {
        if (is_known[other]) around.add(places[other]);
      }
      places[bus] = around.centre();
      is_known[bus] = 1;
      known.push_back(bus);
    }
  }
  for (std::size_t bus = 0; bus < places.size(); ++bus) {
    if (!is_known[bus]) places[bus] = corner;
  }
}

std::vector<Point> places_as_given(const Grid& grid, const Coordinates& coordinates) {
  const BusLookup lookup(grid.buses);
  std::vector<Point> places(grid.buses.size());
  std::vector<int> known;
  Box box;
  for (const auto& [bus, given] : coordinates) {
    if (!(std::abs(given.x) <= max_coordinate && std::abs(given.y) <= max_coordinate))
      throw InputError("the coordinates of bus " + std::to_string(bus) + " are no numbers, or too large");
    known.push_back(index_of(lookup, bus));
    box.add(places[known.back()] = {given.x, -given.y});
  }
  place_the_rest(grid, known, box.low, places);
  // The buses of one substation share a place, and are fanned out.
  const double extent = std::max(box.size().length(), 1e-100);
  const double fan = std::min(0.04, 0.2 / std::sqrt(static_cast<double>(places.size())));
  std::map<std::pair<double, double>, int> sharing;
  for (Point& place : places) place = (place - box.low) * (1 / extent) + sunflower(sharing[{place.x, place.y}]++) * fan;
  return places;
}

}  // namespace

Layout lay_out(const Grid& grid, const Scene& scene, const Coordinates& coordinates) {
  Layout layout{.places = coordinates.empty() ? places_by_island(grid, scene) : places_as_given(grid, coordinates)};
  Box box;
  double buses = 0;
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (!exists(grid.buses[bus])) continue;
    box.add(layout.places[bus]);
    ++buses;
  }
  if (buses == 0) box.add({});
  const double room = drawing_width - 2 * drawing_margin;
  const double scale = room / std::max({box.size().x, box.size().y * 1.2, 1e-9});
  layout.size = {drawing_width, std::ceil(std::max(box.size().y * scale, room / 3) + 2 * drawing_margin)};
  for (Point& place : layout.places) place = (place - box.centre()) * scale + layout.size * 0.5;
  layout.spacing = 0.6 * std::sqrt(layout.size.x * layout.size.y / std::max(buses, 1.0));
  return layout;
}

}  // namespace gridsplit::report
