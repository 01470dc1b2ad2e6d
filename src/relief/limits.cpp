#include "relief/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "flow/loading.hpp"
#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "relief/island/control.hpp"

namespace gridsplit {
namespace {

// A limit counts as broken only beyond this share of its margin, as the power flow's own error can be that large.
constexpr double tolerance_share_of_margin = 0.01;
// No equipment stands at a three-winding transformer's star point, so its voltage limits only rule out absurd values.
constexpr std::pair star_point_limits_pu(0.5, 1.5);
// At low voltage, `margin_mva` can be a tenth of a rating.
constexpr double max_margin_share_of_rating = 1e-3;

// PSS/E's default for a MW limit that is not given is 9999, and other tools write 10000 or more nines.
bool is_placeholder(double limit_mw) {
  const double whole_mw = std::floor(std::abs(limit_mw));
  return whole_mw == 9999 || whole_mw == 10000 || whole_mw == 99999 || whole_mw == 999999;
}

// It stands for a far larger grid, such as pandapower's external grid without limits, so no reserve restricts it.
bool is_infinite_bus(const Grid& grid, const Unit& unit) {
  return grid.buses[unit.bus_index].kind == BusKind::slack && unit.min_mw == -unlimited && unit.max_mw == unlimited;
}

// What the reserve is a share of. A machine's MVA base stands in for a placeholder, unless it is a default too.
double capacity_mw(const Grid& grid, const Unit& unit) {
  if (std::isinf(unit.max_mw)) return std::abs(unit.output_mw);
  if (!is_placeholder(unit.max_mw)) return std::abs(unit.max_mw);
  return std::max(std::abs(unit.output_mw), unit.base_mva == grid.base_mva ? 0 : unit.base_mva);
}

bool is_solved(const Flow& flow, BusIndex bus) { return flow.vm_pu[bus] > 0; }

double angle_across_deg(const Flow& flow, const Branch& branch) {
  return branch.shift_deg +
         std::remainder(flow.va_deg[branch.from_index] - flow.va_deg[branch.to_index] - branch.shift_deg, 360);
}

double rating_or_unlimited(const Branch& branch) { return branch.rating_mva > 0 ? branch.rating_mva : unlimited; }

// The link's converters, each with the Mvar that it injects in the flow.
template <typename Link>
auto converters_with_mvar(Link& link, const Flow& flow, std::size_t index) {
  return std::array{std::pair(&link.from, flow.converter_mvar[2 * index]),
                    std::pair(&link.to, flow.converter_mvar[2 * index + 1])};
}

void widen_if_broken(double& low, double& high, double value, double margin) {
  if (value < low - tolerance_share_of_margin * margin) low = value - margin;
  if (value > high + tolerance_share_of_margin * margin) high = value + margin;
}

struct Range {
  double low;
  double high;

  [[nodiscard]] std::optional<double> limit_broken_by(double value, double margin) const {
    if (value < low - tolerance_share_of_margin * margin) return low;
    if (value > high + tolerance_share_of_margin * margin) return high;
    return std::nullopt;
  }
};

std::optional<Violation> check_limit(LimitKind kind, double value, Range stated, Range applied, double margin) {
  if (const auto limit = applied.limit_broken_by(value, margin)) return Violation{kind, value, *limit, false};
  if (const auto limit = stated.limit_broken_by(value, margin)) return Violation{kind, value, *limit, true};
  return std::nullopt;
}

void check_branches(const Grid& stated, const Grid& applied, const Flow& flow, std::vector<LocatedViolation>& found) {
  for (int index = 0; index < std::ssize(applied.branches); ++index) {
    const Branch& as_stated = stated.branches[index];
    const Branch& as_applied = applied.branches[index];
    if (!exists(applied, as_applied) || !is_solved(flow, as_applied.from_index)) continue;
    for (auto violation :
         {check_limit(LimitKind::rating, loading_mva(applied, flow, index), {0, rating_or_unlimited(as_stated)},
                      {0, rating_or_unlimited(as_applied)}, margin_mva),
          check_limit(LimitKind::angle, angle_across_deg(flow, as_applied),
                      {as_stated.angle_min_deg, as_stated.angle_max_deg},
                      {as_applied.angle_min_deg, as_applied.angle_max_deg}, margin_deg)}) {
      if (!violation) continue;
      violation->branch = branch_identity(applied, index);
      found.push_back({as_applied.from_index, *violation});
    }
  }
}

void check_units(const Grid& stated, const Grid& applied, const Flow& flow, std::vector<LocatedViolation>& found) {
  for (std::size_t index = 0; index < applied.units.size(); ++index) {
    const Unit& as_stated = stated.units[index];
    const Unit& as_applied = applied.units[index];
    if (!exists(applied, as_applied) || !is_solved(flow, as_applied.bus_index)) continue;
    for (auto violation :
         {check_limit(LimitKind::active_power, flow.unit_mw[index], {as_stated.min_mw, as_stated.max_mw},
                      {as_applied.min_mw, as_applied.max_mw}, margin_mva),
          check_limit(LimitKind::reactive_power, flow.unit_mvar[index], {as_stated.min_mvar, as_stated.max_mvar},
                      {as_applied.min_mvar, as_applied.max_mvar}, margin_mva)}) {
      if (!violation) continue;
      violation->bus = applied.buses[as_applied.bus_index].number;
      violation->unit = as_applied.id;
      found.push_back({as_applied.bus_index, *violation});
    }
  }
}

// Only a converter that holds a voltage can change its Mvar.
void check_converters(const Grid& stated, const Grid& applied, const Flow& flow, std::vector<LocatedViolation>& found) {
  for (std::size_t index = 0; index < applied.dc_links.size(); ++index) {
    const DcLink& link = applied.dc_links[index];
    if (!exists(applied, link)) continue;
    for (const auto& [end, mvar] : converters_with_mvar(link, flow, index)) {
      if (!end->regulates_voltage || !is_solved(flow, end->bus_index)) continue;
      const Converter& as_stated = end == &link.from ? stated.dc_links[index].from : stated.dc_links[index].to;
      if (auto violation = check_limit(LimitKind::reactive_power, mvar, {as_stated.min_mvar, as_stated.max_mvar},
                                       {end->min_mvar, end->max_mvar}, margin_mva)) {
        violation->bus = applied.buses[end->bus_index].number;
        found.push_back({end->bus_index, *violation});
      }
    }
  }
}

void apply_converter_limits(Grid& grid, const Flow& before) {
  for (std::size_t index = 0; index < grid.dc_links.size(); ++index) {
    if (!exists(grid, grid.dc_links[index])) continue;
    for (const auto& [end, mvar] : converters_with_mvar(grid.dc_links[index], before, index)) {
      if (end->regulates_voltage && is_solved(before, end->bus_index))
        widen_if_broken(end->min_mvar, end->max_mvar, mvar, margin_mva);
    }
  }
}

void apply_unit_limits(Grid& grid, const Flow& before, double reserve_percent) {
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    Unit& unit = grid.units[index];
    if (!exists(grid, unit)) continue;
    if (unit.min_mw < 0 && is_placeholder(unit.min_mw)) unit.min_mw = 0;
    const double stopped_mw = is_pump(unit) ? std::min(unit.max_mw, 0.0) : unit.output_mw;
    // What any other unit draws may be customers' load, which is no reserve.
    const bool is_load = unit.output_mw < 0 && !is_pump(unit) && grid.buses[unit.bus_index].kind != BusKind::slack;
    const double reserve_mw = is_load ? 0 : reserve_percent / 100 * capacity_mw(grid, unit);
    if (!is_infinite_bus(grid, unit)) unit.max_mw = std::min(unit.max_mw, unit.output_mw + reserve_mw);
    // Pumping less takes no reserve.
    unit.max_mw = std::max({unit.max_mw, unit.output_mw, stopped_mw});
    unit.min_mw = std::min(unit.min_mw, unit.output_mw);
    // On a load bus, a unit's Mvar are as the file states them, solved or not.
    if (is_solved(before, unit.bus_index) || grid.buses[unit.bus_index].kind == BusKind::pq) {
      widen_if_broken(unit.min_mvar, unit.max_mvar, unit.output_mvar, margin_mva);
    }
  }
}

}  // namespace

bool is_pump(const Unit& unit) {
  return unit.output_mw < 0 && std::isfinite(unit.max_mw) && !is_placeholder(unit.max_mw);
}

double rating_margin_mva(const Branch& branch) {
  return std::min(margin_mva, max_margin_share_of_rating * branch.rating_mva);
}

void fill_angle_limits(Grid& grid, double max_angle_deg) {
  for (Branch& branch : grid.branches) {
    const bool has_none = branch.angle_min_deg == 0 && branch.angle_max_deg == 0;  // As MATPOWER reads it.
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
  }
  for (std::size_t index = 0; index < grid.dc_links.size(); ++index) {
    if (!exists(grid, grid.dc_links[index])) continue;
    for (const auto& [end, mvar] : converters_with_mvar(grid.dc_links[index], flow, index)) {
      if (end->regulates_voltage && is_solved(flow, end->bus_index)) end->injection_mvar = mvar;
    }
  }
}

void apply_network_limits(Grid& grid, const Flow& before) {
  for (BusIndex index = 0; index < std::ssize(grid.buses); ++index) {
    Bus& bus = grid.buses[index];
    if (bus.is_star_point) std::tie(bus.vm_min_pu, bus.vm_max_pu) = star_point_limits_pu;
    if (is_solved(before, index)) widen_if_broken(bus.vm_min_pu, bus.vm_max_pu, before.vm_pu[index], margin_pu);
  }
  for (int index = 0; index < std::ssize(grid.branches); ++index) {
    Branch& branch = grid.branches[index];
    if (!exists(grid, branch) || !is_solved(before, branch.from_index)) continue;
    const double flow_mva = loading_mva(grid, before, index);
    if (flow_mva > rating_or_unlimited(branch) + tolerance_share_of_margin * margin_mva) {
      branch.rating_mva = flow_mva;
      branch.rating_mva += rating_margin_mva(branch);
    }
    widen_if_broken(branch.angle_min_deg, branch.angle_max_deg, angle_across_deg(before, branch), margin_deg);
  }
}

void apply_limits(Grid& grid, const Flow& before, double reserve_percent) {
  apply_network_limits(grid, before);
  apply_unit_limits(grid, before, reserve_percent);
  apply_converter_limits(grid, before);
}

std::vector<LocatedViolation> find_network_violations(const Grid& stated, const Grid& applied, const Flow& flow) {
  std::vector<LocatedViolation> found;
  check_branches(stated, applied, flow, found);
  for (BusIndex index = 0; index < std::ssize(applied.buses); ++index) {
    const Bus& as_stated = stated.buses[index];
    const Bus& as_applied = applied.buses[index];
    if (!is_solved(flow, index) || as_applied.is_star_point) continue;
    if (auto violation = check_limit(LimitKind::voltage, flow.vm_pu[index], {as_stated.vm_min_pu, as_stated.vm_max_pu},
                                     {as_applied.vm_min_pu, as_applied.vm_max_pu}, margin_pu)) {
      violation->bus = as_applied.number;
      found.push_back({index, *violation});
    }
  }
  return found;
}

std::vector<LocatedViolation> find_violations(const Grid& stated, const Grid& applied, const Flow& flow) {
  std::vector<LocatedViolation> found = find_network_violations(stated, applied, flow);
  check_units(stated, applied, flow, found);
  check_converters(stated, applied, flow, found);
  return found;
}

double severity(const Violation& violation) {
  return std::abs(violation.value - violation.limit) * (violation.kind == LimitKind::voltage ? per_mille : 1);
}

std::string describe(const Violation& violation) {
  const auto& [kind, value, limit, preexisting, bus, unit, branch] = violation;
  if (kind == LimitKind::voltage)
    return fmt::format("bus {} is at {:.4f} pu, and its limit is {:.4f}", bus, value, limit);
  if (!branch && unit.empty())
    return fmt::format("the converter at bus {} gives {:.2f} Mvar, and its limit is {:.2f}", bus, value, limit);
  const std::string what = branch
                               ? fmt::format(fmt::runtime(kind == LimitKind::rating ? "branch {} carries {:.2f} MVA"
                                                                                    : "branch {} spans {:.2f} degrees"),
                                             label_of(*branch), value)
                               : fmt::format("unit {}:{} gives {:.2f} {}", bus, unit, value,
                                             kind == LimitKind::active_power ? "MW" : "Mvar");
  return fmt::format("{}, and its limit is {:.2f}", what, limit);
}

}  // namespace gridsplit
