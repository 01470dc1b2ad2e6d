#include "grid/validation.hpp"

#include <fmt/format.h>

#include "grid/bus_lookup.hpp"
#include "grid/topology.hpp"

namespace gridsplit {

namespace {

void check_load_shares(const Bus& bus) {
  const double sum =
      bus.current_share_of_mw + bus.impedance_share_of_mw + bus.current_share_of_mvar + bus.impedance_share_of_mvar;
  if (!std::isfinite(sum + bus.load_vm_pu) || bus.load_vm_pu <= 0) {
    throw InputError(fmt::format("the load at bus {} needs finite shares, and a load_vm_pu above 0", bus.number));
  }
}

void check_regulation(const Grid& grid, const Unit& unit) {
  const BusNumber bus = grid.buses[unit.bus_index].number;
  if (unit.regulated_bus_index < -1 || unit.regulated_bus_index >= std::ssize(grid.buses)) {
    throw InputError(fmt::format("a unit at bus {} regulates bus index {}, but there are {} buses", bus,
                                 unit.regulated_bus_index, grid.buses.size()));
  }
  if (!unit.in_service) return;
  if (!std::isfinite(unit.regulated_vm_pu + unit.regulation_share_percent) || unit.regulation_share_percent < 0 ||
      (unit.regulated_bus_index >= 0 && unit.regulated_vm_pu <= 0)) {
    throw InputError(fmt::format("a unit at bus {} is to hold {} pu with a share of {} %", bus, unit.regulated_vm_pu,
                                 unit.regulation_share_percent));
  }
  if (!std::isfinite(unit.step_up_resistance_pu + unit.step_up_reactance_pu + unit.step_up_ratio) ||
      unit.step_up_ratio <= 0) {
    throw InputError(fmt::format("the step-up transformer of a unit at bus {} has no usable impedance or ratio", bus));
  }
}

void check_regulation(const Grid& grid, const Converter& end) {
  if (!end.regulates_voltage) return;
  if (!std::isfinite(end.vm_setpoint_pu) || end.vm_setpoint_pu <= 0 || std::isnan(end.min_mvar) ||
      std::isnan(end.max_mvar)) {
    throw InputError(fmt::format("a DC link is to hold {} pu at bus {} with {} to {} Mvar", end.vm_setpoint_pu,
                                 grid.buses[end.bus_index].number, end.min_mvar, end.max_mvar));
  }
}

}  // namespace

void check_grid(const Grid& grid) {
  constexpr const char* windings_out_of_order = "a three-winding transformer must be windings 1, 2 and 3 in a row";
  const auto check_index = [&](BusIndex bus, const char* element) {
    if (bus < 0 || bus >= std::ssize(grid.buses)) {
      throw InputError(fmt::format("a {} has bus index {}, but there are {} buses", element, bus, grid.buses.size()));
    }
  };
  const auto check_injection = [&](BusIndex bus, double power_mw, const char* element) {
    check_index(bus, element);
    if (!plausible_injection(power_mw)) {
      throw InputError(fmt::format("a {} at bus {} has {} MW", element, grid.buses[bus].number, power_mw));
    }
  };
  for (BusIndex bus = 0; bus < std::ssize(grid.buses); ++bus) {
    check_injection(bus, grid.buses[bus].load_mw, "load");
    check_load_shares(grid.buses[bus]);
  }
  for (const Unit& unit : grid.units) {
    check_injection(unit.bus_index, unit.output_mw, "unit");
    check_regulation(grid, unit);
  }
  for (const DcLink& link : grid.dc_links) {
    for (const Converter& end : {link.from, link.to}) {
      check_injection(end.bus_index, end.injection_mw, "DC link");
      if (link.in_service) check_regulation(grid, end);
    }
  }
  int next_winding = 0;
  for (const Branch& branch : grid.branches) {
    for (const BusIndex end : {branch.from_index, branch.to_index}) check_index(end, "branch");
    if (next_winding == 0 && branch.winding == 0) continue;
    if (branch.winding != std::max(next_winding, 1)) throw InputError(windings_out_of_order);
    next_winding = (branch.winding + 1) % 4;
  }
  if (next_winding != 0) throw InputError(windings_out_of_order);
}

std::vector<std::vector<BusIndex>> resolve_groups(const Grid& grid, const std::vector<std::vector<BusNumber>>& groups,
                                                  OneGroup one_group) {
  if (groups.size() < (one_group == OneGroup::allowed ? 1 : 2)) {
    throw GroupError(
        -1, -1,
        fmt::format("a split needs at least two groups, but there is {}", groups.empty() ? "none" : "only one"));
  }
  if (groups.size() > max_groups) {
    throw GroupError(-1, -1, fmt::format("there are {} groups; the limit is {}", groups.size(), max_groups));
  }
  const BusLookup lookup(grid.buses);
  if (const auto duplicate = lookup.first_duplicate()) {
    throw InputError(fmt::format("two buses have the number {}", grid.buses[*duplicate].number));
  }
  std::vector<std::vector<BusIndex>> resolved(groups.size());
  std::vector<int> group_of(grid.buses.size(), -1);
  for (int group = 0; group < std::ssize(groups); ++group) {
    if (groups[group].empty()) throw GroupError(group, -1, fmt::format("group {} is empty", group + 1));
    for (int member = 0; member < std::ssize(groups[group]); ++member) {
      const BusNumber number = groups[group][member];
      const std::optional<BusIndex> bus = lookup.find_user_bus(number);
      if (!bus || !exists(grid.buses[*bus])) {
        throw GroupError(group, member,
                         fmt::format("bus {} of group {} {} in {}", number, group + 1,
                                     bus ? "is out of service (type 4)" : "does not exist", grid.name));
      }
      if (group_of[*bus] == group) continue;
      if (group_of[*bus] >= 0) {
        throw GroupError(
            group, member,
            fmt::format("bus {} stands in both group {} and group {}", number, group_of[*bus] + 1, group + 1));
      }
      group_of[*bus] = group;
      resolved[group].push_back(*bus);
    }
  }
  return resolved;
}

}  // namespace gridsplit
