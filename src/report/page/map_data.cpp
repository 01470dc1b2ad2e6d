#include "report/page/map_data.hpp"

#include <functional>

#include "grid/injections.hpp"
#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "report/charts/grid_picture.hpp"
#include "report/layout/marker_positions.hpp"
#include "report/markup.hpp"

namespace gridsplit::report {
namespace {

// A JSON array of the items that are not empty.
std::string json_list(std::size_t count, const std::function<std::string(int)>& item_at) {
  std::string list;
  for (int index = 0; index < static_cast<int>(count); ++index) {
    if (const std::string item = item_at(index); !item.empty()) list += (list.empty() ? "" : ",") + item;
  }
  return "[" + list + "]";
}

std::string json_number(double value) { return std::isfinite(value) ? fmt::format("{:.6g}", value) : "0"; }

std::string json_point(Point point) { return fmt::format("{:.2f},{:.2f}", point.x, point.y); }

std::string map_state_json(const Grid& grid, const MapState& map_state, const MapState& first, const Layout& layout) {
  const auto moved = [&](int bus) {
    const int island = map_state.island_of_bus[bus];
    return island == first.island_of_bus[bus] ? "" : fmt::format("[{},{}]", bus, island);
  };
  const std::map<int, Point> crosses = cross_positions(grid, map_state, layout);
  const auto opened = [&](int branch) {
    const BranchState state = map_state.branches[branch];
    if (state == BranchState::tripped)
      return fmt::format("[{},{},{}]", branch, static_cast<int>(state), json_point(crosses.at(branch)));
    return state == BranchState::closed ? "" : fmt::format("[{},{}]", branch, static_cast<int>(state));
  };
  const auto shed = [&](int bus) {
    return map_state.shed_mw[bus] > 0 ? fmt::format("[{},{}]", bus, json_number(map_state.shed_mw[bus])) : "";
  };
  const std::vector<Point> badges = badge_positions(grid, map_state, layout);
  return fmt::format(
      R"({{"isSplit":{},"moved":{},"opened":{},"shedMw":{},"faults":[{}],"trippedUnits":[{}],"dark":[{}],"badges":{}}})",
      map_state.is_split, json_list(grid.buses.size(), moved), json_list(grid.branches.size(), opened),
      json_list(grid.buses.size(), shed), fmt::join(map_state.faulted_buses, ","),
      fmt::join(map_state.buses_with_tripped_units, ","), fmt::join(map_state.dark_buses, ","),
      json_list(badges.size(), [&](int island) { return "[" + json_point(badges[island]) + "]"; }));
}

}  // namespace

std::string map_data(const Grid& grid, const std::vector<MapState>& map_states, const Layout& layout) {
  const std::vector<double> generation_mw = generation_by_bus_mw(grid);
  const std::vector<char> generates = generating_buses(grid);
  const MapState& first = map_states.front();
  // The script does not draw a bus whose number is null.
  const auto bus_json = [&](int index) {
    const Bus& bus = grid.buses[index];
    return fmt::format("[{},{},{},{},{},{},{}]", json_point(layout.positions[index]),
                       exists(bus) && !bus.is_star_point ? std::to_string(bus.number) : "null", json_string(bus.name),
                       first.island_of_bus[index], json_number(bus.base_kv), json_number(bus.load_mw),
                       generates[index] ? json_number(generation_mw[index]) : "null");
  };
  const auto branch_json = [&](int index) {
    const Branch& branch = grid.branches[index];
    const bool has_own_label = branch.winding > 0 || branch.circuit != "1";
    return fmt::format("[{},{},{},{}{}]", branch.from_index, branch.to_index, static_cast<int>(branch.kind),
                       json_number(branch.rating_mva),
                       has_own_label ? "," + json_string(label_of(branch_identity(grid, index))) : "");
  };
  return fmt::format(
      R"({{"size":[{}],"spacing":{:.2f},"colours":{},"buses":{},"branches":{},"scenes":{}}})", json_point(layout.size),
      layout.bus_spacing_px,
      json_list(first.islands + 1, [](int next) { return json_string(island_colour(next - 1)); }),
      json_list(grid.buses.size(), bus_json), json_list(grid.branches.size(), branch_json),
      json_list(map_states.size(), [&](int index) { return map_state_json(grid, map_states[index], first, layout); }));
}

}  // namespace gridsplit::report
