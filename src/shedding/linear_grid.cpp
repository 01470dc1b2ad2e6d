#include "shedding/linear_grid.hpp"

#include <algorithm>
#include <cmath>

#include "flow/network.hpp"
#include "flow/plants.hpp"
#include "grid/topology.hpp"
#include "shedding/laplacian.hpp"

namespace gridsplit {
namespace {

// Series capacitors and busbars count as this reactance, so that the matrices stay positive definite.
constexpr double least_reactance_pu = 2e-4;
constexpr double max_r_over_x = 5;
// The share of a rating that is left for MW, where the Mvar after the split are not known.
constexpr double rating_share_for_mw = 0.97;
// A plant gives all its spare Mvar when its voltage is this far below its upper limit.
constexpr double full_support_drop_pu = 0.05;
// Whatever its limit, a voltage below this is near collapse, which the linear grid does not show.
constexpr double least_linear_voltage_pu = 0.85;
// Angles count up to this, beyond which a branch carries little more.
constexpr double most_linear_angle_rad = 1;
// A plant at its upper limit still holds a voltage down, and so counts with this share of its range.
constexpr double least_support_share = 0.05;
// Unlimited units count as this many times the grid's load.
constexpr double most_capacity_in_loads = 2;

Pattern pattern_from(const std::vector<std::vector<int>>& rows) {
  Pattern pattern;
  for (const std::vector<int>& row : rows) {
    pattern.row_start.push_back(static_cast<int>(pattern.column.size()));
    pattern.column.insert(pattern.column.end(), row.begin(), row.end());
  }
  pattern.row_start.push_back(static_cast<int>(pattern.column.size()));
  return pattern;
}

std::vector<int> places_in(const std::vector<BusIndex>& order, std::size_t buses) {
  std::vector<int> place_of_bus(buses, -1);
  for (int place = 0; place < std::ssize(order); ++place) place_of_bus[order[place]] = place;
  return place_of_bus;
}

Pattern neighbours_in(const std::vector<BusIndex>& order, const WeightedBuses& buses) {
  const std::vector<int> place_of_bus = places_in(order, buses.reaches_group.size());
  std::vector<std::vector<int>> rows(order.size());
  for (const ClosedBranch& branch : buses.closed_branches) {
    if (place_of_bus[branch.from] < 0) continue;
    rows[place_of_bus[branch.from]].push_back(place_of_bus[branch.to]);
    rows[place_of_bus[branch.to]].push_back(place_of_bus[branch.from]);
  }
  return pattern_from(rows);
}

std::vector<BusIndex> buses_in_sparse_order(const WeightedBuses& buses) {
  std::vector<BusIndex> order;
  for (BusIndex bus = 0; bus < std::ssize(buses.reaches_group); ++bus) {
    if (buses.reaches_group[bus]) order.push_back(bus);
  }
  const auto reorder = [&](std::vector<int> places) {
    for (int& place : places) place = order[place];
    order = std::move(places);
  };
  reorder(elimination_order(neighbours_in(order, buses)));
  reorder(order_by_levels(factor_pattern(neighbours_in(order, buses))));
  return order;
}

LinearGrid::Point point_at(const Bus& bus, BusIndex index, bool is_solved) {
  const double vm_pu = is_solved ? stored_vm_pu(bus) : 1;
  return {
      .bus = index,
      .load_mw = std::max(bus.load_mw, 0.0),
      .surplus_mw = -bus.load_mw - bus.shunt_mw * vm_pu * vm_pu,
      .max_rise_pu = std::clamp(bus.vm_max_pu - vm_pu, 0.0, 2 * full_support_drop_pu),
      .max_drop_pu = vm_pu - std::max(bus.vm_min_pu, std::min(least_linear_voltage_pu, vm_pu - full_support_drop_pu))};
}

void add_unit(const Grid& grid, const Unit& unit, double most_mw, LinearGrid::Point& point) {
  const double capacity_mw = std::min(unit.max_mw, unit.output_mw + most_mw);
  point.capacity_mw += capacity_mw;
  point.surplus_mw += capacity_mw;
  point.reserve_mw += capacity_mw - unit.output_mw;
  point.turndown_mw += capacity_mw - std::clamp(unit.min_mw, -most_mw, 0.0);
  if (!unit.forms_voltage || grid.buses[unit.bus_index].kind == BusKind::pq) return;
  const double spare_mvar = std::max(finite_mvar(unit.max_mvar) - unit.output_mvar,
                                     least_support_share * (finite_mvar(unit.max_mvar) - finite_mvar(unit.min_mvar)));
  point.support_mvar += std::max(spare_mvar, 0.0) / full_support_drop_pu;
}

// Without a solved state, the flows start from none but what a phase shifter drives.
LinearGrid::Tie tie_of(const Grid& grid, const Branch& branch, bool is_solved) {
  const double reactance_pu = std::max({branch.reactance_pu, least_reactance_pu, branch.resistance_pu / max_r_over_x});
  LinearGrid::Tie tie{.mw_per_rad = grid.base_mva / reactance_pu,
                      .loss_per_mw2 = std::max(branch.resistance_pu, 0.0) / grid.base_mva,
                      .r_over_x = std::max(branch.resistance_pu, 0.0) / reactance_pu};
  double vm_pu = 1;
  if (is_solved) {
    const auto [from_mva, to_mva] = stored_branch_flow_mva(grid, branch);
    tie.flow_mw = (from_mva - to_mva).real() / 2;
    tie.half_loss_mw = (from_mva + to_mva).real() / 2;
    tie.from_mvar = from_mva.imag();
    tie.to_mvar = to_mva.imag();
    vm_pu = stored_vm_pu(grid.buses[branch.to_index]);
  } else {
    tie.flow_mw = -tie.mw_per_rad * branch.shift_deg * degree_rad;
  }
  tie.mw_per_rad *= vm_pu * vm_pu;
  tie.loss_per_mw2 /= vm_pu * vm_pu;
  const double angle_rad =
      std::min(branch.angle_max_deg - branch.shift_deg, branch.shift_deg - branch.angle_min_deg) * degree_rad;
  tie.limit_mw = tie.mw_per_rad * std::sin(std::clamp(angle_rad, 0.0, most_linear_angle_rad));
  if (branch.rating_mva > 0) tie.limit_mw = std::min(tie.limit_mw, rating_share_for_mw * branch.rating_mva);
  if (is_solved) tie.limit_mw = std::max(tie.limit_mw, std::abs(tie.flow_mw));
  return tie;
}

}  // namespace

std::pair<Complex, Complex> stored_branch_flow_mva(const Grid& grid, const Branch& branch) {
  const auto voltage = [&](BusIndex bus) {
    return std::polar(stored_vm_pu(grid.buses[bus]), grid.buses[bus].va_deg * degree_rad);
  };
  return two_port(grid, branch).powers(voltage(branch.from_index), voltage(branch.to_index), grid.base_mva);
}

LinearGrid::LinearGrid(const StartingPoint& start, const WeightedBuses& buses) {
  const Grid& grid = start.applied;
  const std::vector<BusIndex> order = buses_in_sparse_order(buses);
  point_of_bus = places_in(order, grid.buses.size());
  factor = factor_pattern(neighbours_in(order, buses));
  for (const BusIndex bus : order) {
    points.push_back(point_at(grid.buses[bus], bus, start.is_solved));
    const Bus& data = grid.buses[bus];
    mvar_per_mw.push_back(data.load_mw > 0 ? std::clamp(data.load_mvar / data.load_mw, -1.0, 1.0) : 0);
    load_mw += points.back().load_mw;
  }
  for (const std::vector<BusIndex>& group : buses.groups) anchors.push_back(point_of_bus[group.front()]);
  for (const Unit& unit : grid.units) {
    if (exists(grid, unit) && point_of_bus[unit.bus_index] >= 0)
      add_unit(grid, unit, most_capacity_in_loads * load_mw, points[point_of_bus[unit.bus_index]]);
  }
  for (const DcLink& link : grid.dc_links) {
    for (const Converter& end : {link.from, link.to}) {
      if (exists(grid, link) && point_of_bus[end.bus_index] >= 0)
        points[point_of_bus[end.bus_index]].surplus_mw += end.injection_mw;
    }
  }
  std::vector<std::vector<int>> ties_of_point(points.size());
  for (const ClosedBranch& closed : buses.closed_branches) {
    if (point_of_bus[closed.from] < 0 || closed.from == closed.to) continue;
    Tie tie = tie_of(grid, grid.branches[closed.branch], start.is_solved);
    tie.from = point_of_bus[grid.branches[closed.branch].from_index];
    tie.to = point_of_bus[grid.branches[closed.branch].to_index];
    tie.branch = closed.branch;
    for (const int end : {tie.from, tie.to}) ties_of_point[end].push_back(static_cast<int>(ties.size()));
    ties.push_back(tie);
  }
  incidence = pattern_from(ties_of_point);
}

}  // namespace gridsplit
