#include "relief/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "grid/naming.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// Of a margin: what the power flow's own tolerance may leave.
constexpr double noise_share = 0.01;

bool is_solved(const Flow& flow, BusIndex bus) { return flow.vm_pu[bus] > 0; }

double angle_across_deg(const Flow& flow, const Branch& branch) {
  return branch.shift_deg +
         std::remainder(flow.va_deg[branch.from_index] - flow.va_deg[branch.to_index] - branch.shift_deg, 360);
}

double rating_or_unlimited(const Branch& branch) { return branch.rating_mva > 0 ? branch.rating_mva : unlimited; }

void widen(double& low, double& high, double value, double margin) {
  if (value < low - noise_share * margin) low = value - margin;
  if (value > high + noise_share * margin) high = value + margin;
}

struct Range {
  double low;
  double high;

  [[nodiscard]] std::optional<double> broken_by(double value, double margin) const {
    if (value < low - noise_share * margin) return low;
    if (value > high + noise_share * margin) return high;
    return std::nullopt;
  }
};

std::optional<Violation> judge(LimitKind kind, double value, Range stated, Range applied, double margin) {
  if (const auto limit = applied.broken_by(value, margin)) return Violation{kind, value, *limit, false};
  if (const auto limit = stated.broken_by(value, margin)) return Violation{kind, value, *limit, true};
  return std::nullopt;
}

void judge_branches(const Grid& stated, const Grid& applied, const Flow& flow, std::vector<PlacedViolation>& found) {
  for (int index = 0; index < std::ssize(applied.branches); ++index) {
    const Branch& was = stated.branches[index];
    const Branch& is = applied.branches[index];
    if (!exists(applied, is) || !is_solved(flow, is.from_index)) continue;
    for (auto violation : {judge(LimitKind::rating, flow.branches[index].mva(), {0, rating_or_unlimited(was)},
                                 {0, rating_or_unlimited(is)}, margin_mva),
                           judge(LimitKind::angle, angle_across_deg(flow, is), {was.angle_min_deg, was.angle_max_deg},
                                 {is.angle_min_deg, is.angle_max_deg}, margin_deg)}) {
      if (!violation) continue;
      violation->branch = identify(applied, index);
      found.push_back({is.from_index, *violation});
    }
  }
}

void judge_units(const Grid& stated, const Grid& applied, const Flow& flow, std::vector<PlacedViolation>& found) {
  for (std::size_t index = 0; index < applied.units.size(); ++index) {
    const Unit& was = stated.units[index];
    const Unit& is = applied.units[index];
    if (!exists(applied, is) || !is_solved(flow, is.bus_index)) continue;
    for (auto violation : {judge(LimitKind::active_power, flow.unit_mw[index], {was.min_mw, was.max_mw},
                                 {is.min_mw, is.max_mw}, margin_mva),
                           judge(LimitKind::reactive_power, flow.unit_mvar[index], {was.min_mvar, was.max_mvar},
                                 {is.min_mvar, is.max_mvar}, margin_mva)}) {
      if (!violation) continue;
      violation->bus = applied.buses[is.bus_index].number;
      violation->unit = is.id;
      found.push_back({is.bus_index, *violation});
    }
  }
}

void apply_unit_limits(Grid& grid, const Flow& before, double reserve_percent) {
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    Unit& unit = grid.units[index];
    if (!exists(grid, unit)) continue;
    const double size_mw = std::abs(std::isinf(unit.max_mw) ? unit.output_mw : unit.max_mw);
    unit.max_mw = std::min(unit.max_mw, unit.output_mw + reserve_percent / 100 * size_mw);
    unit.max_mw = std::max(unit.max_mw, unit.output_mw);
    unit.min_mw = std::min(unit.min_mw, unit.output_mw);
    // On a load bus, a unit's Mvar are as the file states them, solved or not.
    if (is_solved(before, unit.bus_index) || grid.buses[unit.bus_index].kind == BusKind::pq) {
      widen(unit.min_mvar, unit.max_mvar, unit.output_mvar, margin_mva);
    }
  }
}

}  // namespace

void fill_angle_limits(Grid& grid, double max_angle_deg) {
  for (Branch& branch : grid.branches) {
    const bool has_none = branch.angle_min_deg == 0 && branch.angle_max_deg == 0;  // MATPOWER's other way to say so.
    if (has_none || branch.angle_min_deg <= -360) branch.angle_min_deg = branch.shift_deg - max_angle_deg;
    if (has_none || branch.angle_max_deg >= 360) branch.angle_max_deg = branch.shift_deg + max_angle_deg;
  }
}

void adopt_flow(Grid& grid, const Flow& flow) {
  for (BusIndex bus = 0; bus < std::ssize(grid.buses); ++bus) {
    if (!is_solved(flow, bus)) continue;
    grid.buses[bus].vm_pu = flow.vm_pu[bus];
    grid.buses[bus].va_deg = flow.va_deg[bus];
  }
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    Unit& unit = grid.units[index];
    if (!exists(grid, unit) || !is_solved(flow, unit.bus_index)) continue;
    unit.output_mw = flow.unit_mw[index];
    unit.output_mvar = flow.unit_mvar[index];
    unit.vm_setpoint_pu = flow.vm_pu[unit.bus_index];
  }
}

void apply_limits(Grid& grid, const Flow& before, double reserve_percent) {
  for (BusIndex index = 0; index < std::ssize(grid.buses); ++index) {
    Bus& bus = grid.buses[index];
    if (bus.is_star_point) std::tie(bus.vm_min_pu, bus.vm_max_pu) = std::pair(0.5, 1.5);  // No equipment stands there.
    if (is_solved(before, index)) widen(bus.vm_min_pu, bus.vm_max_pu, before.vm_pu[index], margin_pu);
  }
  for (std::size_t index = 0; index < grid.branches.size(); ++index) {
    Branch& branch = grid.branches[index];
    if (!exists(grid, branch) || !is_solved(before, branch.from_index)) continue;
    double least_mva = 0;
    if (branch.rating_mva > 0) widen(least_mva, branch.rating_mva, before.branches[index].mva(), margin_mva);
    widen(branch.angle_min_deg, branch.angle_max_deg, angle_across_deg(before, branch), margin_deg);
  }
  apply_unit_limits(grid, before, reserve_percent);
}

std::vector<PlacedViolation> find_violations(const Grid& stated, const Grid& applied, const Flow& flow) {
  std::vector<PlacedViolation> found;
  judge_branches(stated, applied, flow, found);
  for (BusIndex index = 0; index < std::ssize(applied.buses); ++index) {
    const Bus& was = stated.buses[index];
    const Bus& is = applied.buses[index];
    if (!is_solved(flow, index) || is.is_star_point) continue;
    if (auto violation = judge(LimitKind::voltage, flow.vm_pu[index], {was.vm_min_pu, was.vm_max_pu},
                               {is.vm_min_pu, is.vm_max_pu}, margin_pu)) {
      violation->bus = is.number;
      found.push_back({index, *violation});
    }
  }
  judge_units(stated, applied, flow, found);
  return found;
}

std::string describe(const Violation& violation) {
  const auto& [kind, value, limit, preexisting, bus, unit, branch] = violation;
  if (kind == LimitKind::voltage)
    return fmt::format("bus {} is at {:.4f} pu, and its limit is {:.4f}", bus, value, limit);
  const std::string what = branch
                               ? fmt::format(fmt::runtime(kind == LimitKind::rating ? "branch {} carries {:.2f} MVA"
                                                                                    : "branch {} spans {:.2f} degrees"),
                                             label_of(*branch), value)
                               : fmt::format("unit {}:{} gives {:.2f} {}", bus, unit, value,
                                             kind == LimitKind::active_power ? "MW" : "Mvar");
  return fmt::format("{}, and its limit is {:.2f}", what, limit);
}

}  // namespace gridsplit
