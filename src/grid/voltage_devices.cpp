#include "grid/voltage_devices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "grid/naming.hpp"
#include "grid/validation.hpp"

namespace gridsplit {
namespace {

bool are_usable_settings(const std::vector<double>& settings) {
  return !settings.empty() && std::ranges::all_of(settings, plausible_injection) &&
         std::ranges::adjacent_find(settings, std::greater_equal()) == settings.end();
}

void check_switched_shunts(const Grid& grid) {
  std::set<std::pair<BusIndex, std::string_view>> names;
  for (const SwitchedShunt& shunt : grid.switched_shunts) {
    if (shunt.bus_index < 0 || shunt.bus_index >= std::ssize(grid.buses)) {
      throw InputError(
          fmt::format("a switched shunt has bus index {}, but there are {} buses", shunt.bus_index, grid.buses.size()));
    }
    const Bus& bus = grid.buses[shunt.bus_index];
    if (bus.is_star_point) throw InputError("a switched shunt stands at a star point, which no order can name");
    if (shunt.id.empty() || !names.emplace(shunt.bus_index, shunt.id).second)
      throw InputError(fmt::format("each switched shunt at bus {} needs an id of its own", bus.number));
    if (!plausible_injection(shunt.mvar) || !are_usable_settings(shunt.settings_mvar)) {
      throw InputError(fmt::format("switched shunt {} at bus {} needs a finite mvar, and settings_mvar that ascend",
                                   shunt.id, bus.number));
    }
  }
}

void check_tap_changers(const Grid& grid) {
  std::set<int> transformers;
  for (const TapChanger& changer : grid.tap_changers) {
    if (changer.branch_index < 0 || changer.branch_index >= std::ssize(grid.branches)) {
      throw InputError(fmt::format("a tap changer has branch index {}, but there are {} branches", changer.branch_index,
                                   grid.branches.size()));
    }
    const auto refuse = [&](const char* cause) {
      throw InputError(fmt::format("branch {} {}", label_of(branch_identity(grid, changer.branch_index)), cause));
    };
    if (grid.branches[changer.branch_index].kind != BranchKind::transformer)
      refuse("has a tap changer, but is no transformer");
    if (!transformers.insert(changer.branch_index).second) refuse("has two tap changers");
    if (!are_usable_settings(changer.ratios) || changer.ratios.front() <= 0)
      refuse("needs ratios above 0 that ascend for its tap changer");
  }
}

}  // namespace

void check_voltage_devices(const Grid& grid) {
  check_switched_shunts(grid);
  check_tap_changers(grid);
}

}  // namespace gridsplit
