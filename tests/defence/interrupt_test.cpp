// The flag is set at a known point of the work, so nothing here depends on time.

#include <gmock/gmock.h>

#include <utility>

#include "gridsplit/coherency.hpp"
#include "gridsplit/defence.hpp"
#include "gridsplit/files.hpp"
#include "gridsplit/flow.hpp"
#include "gridsplit/report.hpp"
#include "platform/interrupt_scope.hpp"

namespace gridsplit {
namespace {

class InterruptTest : public testing::Test {
 protected:
  // Ctrl-C comes as the run with this number, counted from 1, passes this time.
  Defence defend_until(int last_run, double time_s) {
    DefenceOptions options;
    options.simulation.until_s = until_s;
    options.simulation.protection = Protection{.includes_typical = false};
    options.search.interrupt = options.simulation.interrupt = &flag;
    int run = 1;
    double last_s = 0;
    options.simulation.progress = [&](double now_s) {
      if (now_s < std::exchange(last_s, now_s)) ++run;
      if (run == last_run && now_s >= time_s) flag = true;
    };
    return defend(grid, dynamics, {{.time_s = 1, .bus = 27}, {.kind = EventKind::clear, .time_s = 1.22}}, options);
  }

  static constexpr double until_s = 3;
  const std::filesystem::path examples = GRIDSPLIT_SAMPLES "/../../examples";
  const Grid grid = read_grid(examples / "case39.m");
  const Dynamics dynamics = read_dynamics(examples / "case39-machines.csv");
  const Problem problem{.groups = {{30, 31, 39}, {38}}};
  std::atomic<bool> flag = false;
};

TEST_F(InterruptTest, AbandonsEachLongCallInsideAScopeAndNoneAfterIt) {
  const Plan plan = solve(grid, problem);
  const Curves angles_deg = simulate(grid, dynamics, {{.time_s = 1, .bus = 27}}, {.until_s = 1.5}).angles_deg;
  flag = true;
  {
    const platform::InterruptScope scope(&flag);
    const platform::InterruptScope without_flag(nullptr);
    EXPECT_THROW(static_cast<void>(read_dynamics(examples / "case39-machines.csv")), platform::Interrupted);
    EXPECT_THROW(static_cast<void>(power_flow(grid)), platform::Interrupted);
    EXPECT_THROW(static_cast<void>(secure(grid, plan)), platform::Interrupted);
    EXPECT_THROW(static_cast<void>(groups_by_slow_coherency(grid, dynamics, 2)), platform::Interrupted);
    EXPECT_THROW(static_cast<void>(groups_from_curves(angles_deg, 2)), platform::Interrupted);
    EXPECT_THROW(static_cast<void>(to_html(grid, plan)), platform::Interrupted);
  }
  EXPECT_TRUE(power_flow(grid).converged);
}

TEST_F(InterruptTest, LeavesAPlanUnsecuredAndSaysSo) {
  flag = true;
  const Plan plan = solve_secure(grid, problem, {.interrupt = &flag});
  EXPECT_TRUE(plan.valid());
  EXPECT_TRUE(plan.search->interrupted);
  EXPECT_FALSE(plan.secure);
  EXPECT_THAT(plan.warnings, testing::Contains(testing::HasSubstr("interrupted before the plan was secured")));
}

TEST_F(InterruptTest, ADefenceKeepsItsFirstRunAndCallsNoGridSavedByHalfARun) {
  const Defence defence = defend_until(2, 2);
  EXPECT_FALSE(defence.without.interrupted);
  EXPECT_TRUE(defence.detected_s);
  EXPECT_FALSE(defence.with);
  EXPECT_FALSE(defence.succeeds);
  EXPECT_THAT(defence.reason, testing::HasSubstr("interrupted"));
}

}  // namespace
}  // namespace gridsplit
