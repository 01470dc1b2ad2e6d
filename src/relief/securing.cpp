#include "relief/securing.hpp"

#include <algorithm>

#include "grid/event_targets.hpp"
#include "grid/stopwatch.hpp"
#include "grid/voltage_devices.hpp"
#include "islanding/verification.hpp"
#include "relief/cut_relief.hpp"
#include "relief/options.hpp"
#include "relief/timed_orders.hpp"

namespace gridsplit {
namespace {

// Above any priority that a user can give, and below the cost of breaking a limit.
constexpr double protected_priority = 150;

}  // namespace

std::vector<double> priorities_by_index(const Grid& grid, const SecureOptions& options) {
  check_options(options);
  std::vector<double> priorities(grid.buses.size(), 1);
  const EventTargets targets(grid);
  for (const auto& [bus, priority] : options.priorities) {
    priorities[targets.bus({.bus = bus})] = priority;
  }
  return priorities;
}

Securing::Securing(const Grid& grid, const std::vector<TrippedBranch>& outages, const SecureOptions& secure_options)
    : options(secure_options),
      rules{priorities_by_index(grid, options)},
      start(starting_point(grid, outages, options.reserve_percent, options.max_angle_deg)) {
  check_voltage_devices(grid);
  for (const Unit& unit : grid.units) rules.is_pump.push_back(is_pump(unit) ? 1 : 0);
  last_resort_rules = rules;
  std::ranges::replace(last_resort_rules.priorities, unlimited, protected_priority);
}

Plan secure(const Grid& grid, const Plan& plan, const SecureOptions& options) {
  const Stopwatch stopwatch;
  Plan secured = rescore_plan(grid, plan);
  if (!secured.valid()) return secured;
  if (has_defence_orders(plan) && !plan.secure->actions.empty()) {
    secured.warnings.push_back(fmt::format(
        "only the cut of this defence is kept, and not its orders to {}: the new ones are for the steady state, and "
        "may not keep the machines in step",
        orders_in_words(order_steps(grid, {.secure = plan.secure}))));
  }
  const Securing securing(grid, secured.outages, options);
  secured = CutRelief(securing, std::move(secured)).secured_plan();
  secured.secure->seconds = stopwatch.seconds();
  return secured;
}

}  // namespace gridsplit
