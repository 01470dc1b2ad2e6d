#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "gridsplit/flow.hpp"
#include "gridsplit/secure.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

// Bus 1 is a slack bus with a unit of its own, which the cut 1-2 parts from the island under test.
Grid grid_with_tie(const std::vector<double>& weights_mw, const Lines& lines) {
  Grid grid = make_grid(weights_mw, lines);
  for (Branch& branch : grid.branches) branch.reactance_pu = 0.1;
  for (Unit& unit : grid.units) {
    grid.buses[unit.bus_index].kind = unit.bus_index == 0 ? BusKind::slack : BusKind::pv;
    unit.max_mw = 200;
  }
  return grid;
}

Plan secured_tie(const Grid& grid, const SecureOptions& options = {}, std::vector<BranchName> outages = {}) {
  return secure(grid, evaluate(grid, {.groups = {{1}, {2}}, .outages = std::move(outages)}, {{1, 2}}), options);
}

std::vector<Event> orders_of_kind(const Plan& plan, EventKind kind) {
  std::vector<Event> orders = plan.secure->actions;
  std::erase_if(orders, [&](const Event& order) { return order.kind != kind; });
  return orders;
}

void hold_voltage_at(Grid& grid, BusIndex bus, double vm_pu) {
  grid.buses[bus].vm_min_pu = grid.buses[bus].vm_max_pu = vm_pu;
  for (Unit& unit : grid.units) unit.vm_setpoint_pu = unit.bus_index == bus ? vm_pu : unit.vm_setpoint_pu;
}

// With I = 0.8 pu over x = 0.1 from 0.95 pu, a load at unity power factor has sqrt(0.95² - 0.08²) pu.
TEST(Securing, KeepsARatingThatIsACurrent) {
  Grid grid = grid_with_tie({50, 50, -100}, {{1, 3}, {2, 3}});
  hold_voltage_at(grid, 1, 0.95);
  grid.branches[1].rating_mva = 80;
  grid.branches[1].ratings_are_currents = true;
  const Plan plan = secure(grid, evaluate(grid, {.groups = {{1}, {2}}}, {{1, 3}}), {.reserve_percent = 100});
  ASSERT_TRUE(plan.secure->holds);
  EXPECT_NEAR(plan.secure->shed_mw, 100 - 80 * std::sqrt(0.95 * 0.95 - 0.08 * 0.08), 0.05);
}

TEST(Securing, JudgesWhatWasBrokenBeforeByItsCurrent) {
  Grid grid = grid_with_tie({1, 78, -78}, {{1, 2}, {2, 3}});
  hold_voltage_at(grid, 0, 0.95);
  hold_voltage_at(grid, 1, 0.95);
  grid.branches[1].rating_mva = 80;
  EXPECT_THAT(secured_tie(grid).secure->violations, testing::IsEmpty());
  grid.branches[1].ratings_are_currents = true;
  const Security security = *secured_tie(grid).secure;
  EXPECT_TRUE(security.holds);
  EXPECT_EQ(security.shed_mw, 0);
  ASSERT_EQ(security.violations.size(), 1U);
  EXPECT_TRUE(security.violations[0].preexisting);
  EXPECT_NEAR(security.violations[0].value, 78 / power_flow(grid).vm_pu[2], 1e-3);
}

TEST(Securing, ShedsStatedMegawattsOfALoadThatVariesWithVoltage) {
  Grid grid = grid_with_tie({50, 50}, {{1, 2}});
  grid.buses[1].load_mw = 100;
  grid.buses[1].current_share_of_mw = 0.2;
  grid.buses[1].impedance_share_of_mw = 0.5;
  hold_voltage_at(grid, 1, 1.05);
  const Plan plan = secured_tie(grid, {.reserve_percent = 0});
  ASSERT_TRUE(plan.secure->holds);
  EXPECT_NEAR(plan.secure->shed_mw, 100 - 50 / (0.3 + 0.2 * 1.05 + 0.5 * 1.05 * 1.05), 1e-3);
}

TEST(Securing, TakesAPlantOffRemoteControlOnlyWhereItCannotStayOnIt) {
  Grid grid = grid_with_tie({1, 50, -50, 1}, {{1, 2}, {2, 3}, {3, 4}});
  grid.buses[2].load_mvar = 30;
  grid.units[1].regulated_bus_index = 2;
  grid.units[2].max_mw = 1000;  // It becomes the island's slack.
  EXPECT_THAT(orders_of_kind(secured_tie(grid), EventKind::set_voltage), testing::IsEmpty());

  // As the slack, the plant can hold only its own bus. It is told to keep the voltage that it had.
  grid.units.pop_back();
  const Plan plan = secured_tie(grid);
  const std::vector<Event> orders = orders_of_kind(plan, EventKind::set_voltage);
  ASSERT_EQ(orders.size(), 1U);
  EXPECT_EQ(orders[0].bus, 2);
  EXPECT_NEAR(orders[0].vm_pu, std::hypot(1.03, 0.05), 1e-7);
  EXPECT_EQ(plan.secure->shed_mw, 0);
}

void expect_second_island_dark(const Plan& plan, double lost_mw) {
  EXPECT_TRUE(plan.secure->holds);
  EXPECT_EQ(plan.secure->islands[1].dark_buses, plan.islands[1].buses);
  EXPECT_EQ(plan.secure->islands[1].dark_mw, lost_mw);
  EXPECT_EQ(plan.secure->islands[1].shed_mw, lost_mw);
}

TEST(Securing, FindsAnIslandOfStaticGeneratorsDark) {
  Grid grid = grid_with_tie({1, 20, -20}, {{1, 2}, {2, 3}});
  grid.units[1].forms_voltage = false;
  const Plan plan = secured_tie(grid);
  expect_second_island_dark(plan, 20);
  EXPECT_THAT(plan.warnings, testing::Contains("island 2 goes dark, and loses its 20 MW of load"));
}

TEST(Securing, KeepsNoIslandAliveWithoutAUnitThatFormsAVoltage) {
  Grid grid = grid_with_tie({1, 60, 30, -20}, {{1, 2}, {2, 3}, {3, 4}});
  grid.buses[0].load_mw = 71;
  grid.units[1].min_mw = 50;
  grid.units[2].forms_voltage = false;
  expect_second_island_dark(secured_tie(grid), 20);
  grid.units[2].forms_voltage = true;
  const Plan plan = secured_tie(grid);
  EXPECT_EQ(orders_of_kind(plan, EventKind::trip_unit).size(), 1U);
  EXPECT_EQ(plan.secure->islands[1].shed_mw, 0);
}

TEST(Securing, DoesNotLetASourceWithoutMegawattsCarryAnIsland) {
  Grid grid = grid_with_tie({1, 20, -20}, {{1, 2}, {2, 3}});
  grid.units[1].forms_voltage = false;
  grid.units.push_back({.bus_index = 2, .max_mw = 0});
  grid.buses[2].kind = BusKind::pv;
  expect_second_island_dark(secured_tie(grid), 20);
}

// Before the split, the first island's unit absorbs the Mvar of the capacitor at bus 4.
Grid grid_with_a_capacitor_too_many() {
  Grid grid = grid_with_tie({1, 55, -50, -5}, {{1, 2}, {2, 3}, {2, 4}});
  grid.buses[3].shunt_mvar = 60;
  grid.units[1].min_mvar = -20;
  grid.units[1].vm_setpoint_pu = 1.05;
  grid.buses[3].vm_max_pu = 1.2;
  return grid;
}

TEST(Securing, GivesUpOnlyThePartThatCannotHold) {
  const Plan plan = secured_tie(grid_with_a_capacitor_too_many());
  EXPECT_TRUE(plan.secure->holds);
  EXPECT_THAT(plan.secure->islands[1].dark_buses, testing::ElementsAre(4));
  EXPECT_EQ(plan.secure->shed_mw, 5);
  EXPECT_EQ(plan.secure->dark_mw, 5);
  const std::vector<Event> openings = orders_of_kind(plan, EventKind::trip_branch);
  ASSERT_EQ(openings.size(), 1U);
  EXPECT_EQ(openings[0].branch->to, 4);
}

TEST(Securing, NamesTheProtectedLoadThatCannotBeServed) {
  const Grid grid = grid_with_a_capacitor_too_many();
  EXPECT_TRUE(secured_tie(grid, {.priorities = {{3, unlimited}}}).secure->holds);
  const Security security = *secured_tie(grid, {.priorities = {{3, unlimited}, {4, unlimited}}}).secure;
  EXPECT_FALSE(security.holds);
  EXPECT_EQ(security.reason, "island 2 cannot be saved: the protected load at bus 4 cannot be served");
}

TEST(Securing, SwitchesACapacitorOffRatherThanGiveItsBusUp) {
  Grid grid = grid_with_a_capacitor_too_many();
  grid.switched_shunts = {{.bus_index = 3, .mvar = 60, .settings_mvar = {0, 20, 40, 60}}};
  const Plan plan = secured_tie(grid);
  EXPECT_EQ(plan.secure->shed_mw, 0);
  const std::vector<Event> orders = orders_of_kind(plan, EventKind::set_shunt);
  ASSERT_EQ(orders.size(), 1U);
  EXPECT_THAT(orders[0].mvar, testing::AnyOf(0, 20));
}

TEST(Securing, OpensAChargedLineWithoutLosingLoad) {
  Grid grid = grid_with_a_capacitor_too_many();
  grid.buses[3].shunt_mvar = 0;
  grid.branches.push_back(grid.branches[2]);
  grid.branches.back().circuit = "2";
  grid.branches.back().charging_pu = 0.6;
  const Plan plan = secured_tie(grid);
  EXPECT_EQ(plan.secure->shed_mw, 0);
  const std::vector<Event> openings = orders_of_kind(plan, EventKind::trip_branch);
  ASSERT_EQ(openings.size(), 1U);
  EXPECT_EQ(openings[0].branch->circuit, "2");
  const Grid after = grid_after(grid, plan);
  EXPECT_FALSE(after.branches.back().in_service);
  EXPECT_THAT(after.warnings, testing::IsEmpty());
}

TEST(Securing, GivesUpAnInfeedThatNoOrderCanTurnDown) {
  Grid grid = grid_with_tie({1, 10, -30, 0}, {{1, 2}, {2, 3}, {2, 4}});
  grid.buses[0].load_mw = 81;
  grid.buses[3].load_mw = -100;
  const Plan plan = secured_tie(grid, {.reserve_percent = 100});
  EXPECT_THAT(plan.secure->islands[1].dark_buses, testing::ElementsAre(4));
  EXPECT_EQ(plan.secure->islands[1].shed_mw, 0);
}

TEST(Securing, StopsPumpsBeforeItShedsCustomers) {
  Grid grid = grid_with_tie({41, 50, -50}, {{1, 2}, {2, 3}});
  grid.units.push_back({.bus_index = 2, .output_mw = -40, .min_mw = -40, .max_mw = 0});
  const SecureOptions no_reserve{.reserve_percent = 0};
  EXPECT_NEAR(secured_tie(grid, no_reserve).secure->shed_mw, 0, 1e-3);
  grid.units.back().max_mw = -40;
  const Plan plan = secured_tie(grid, no_reserve);
  EXPECT_NEAR(plan.secure->shed_mw, 0, 1e-3);
  EXPECT_THAT(orders_of_kind(plan, EventKind::trip_unit), testing::ElementsAre(testing::Field(&Event::bus, 3)));
  // Without a stated maximum, what the unit draws may be customers' load.
  grid.units.back().max_mw = unlimited;
  EXPECT_NEAR(secured_tie(grid, no_reserve).secure->shed_mw, 40, 1e-3);
  EXPECT_NEAR(secured_tie(grid).secure->shed_mw, 40 - 0.05 * 200, 0.03);  // The slack keeps some headroom.
}

TEST(Securing, ShedsOneLargeLoadRatherThanTenSmallOnes) {
  std::vector<double> weights_mw = {20, 100};
  Lines lines = {{1, 2}};
  for (int load = 0; load <= 10; ++load) {
    weights_mw.push_back(load == 5 ? -100 : -2);
    lines.emplace_back(2, weights_mw.size());
  }
  const std::vector<Event> orders =
      orders_of_kind(secured_tie(grid_with_tie(weights_mw, lines), {.reserve_percent = 0}), EventKind::shed_load);
  ASSERT_EQ(orders.size(), 1U);
  EXPECT_EQ(orders[0].bus, 8);
  EXPECT_NEAR(orders[0].mw, 20, 1e-3);
}

TEST(Securing, GivesNoVoltageOrderToAPlantWithoutMvar) {
  Grid grid = grid_with_tie({31, 50, 10, -90}, {{1, 4}, {2, 4}, {3, 4}});
  grid.buses[3].load_mvar = 20;
  grid.units[2].min_mvar = grid.units[2].max_mvar = 0;
  grid.buses[2].kind = BusKind::pq;
  grid.units[2].vm_setpoint_pu = power_flow(grid).vm_pu[2];
  grid.buses[2].kind = BusKind::pv;
  const Plan plan = secure(grid, evaluate(grid, {.groups = {{1}, {2}}}, {{1, 4}}), {.reserve_percent = 100});
  EXPECT_THAT(orders_of_kind(plan, EventKind::set_voltage), testing::IsEmpty());
  const Grid after = grid_after(grid, plan);
  EXPECT_EQ(after.buses[2].kind, BusKind::pq);
  EXPECT_NEAR(after.units[2].output_mvar, 0, 1e-4);
  EXPECT_LT(after.buses[2].vm_pu, grid.units[2].vm_setpoint_pu - 0.005);
}

TEST(Securing, GivesNoOrderToTheSourceOfAnEquivalent) {
  Grid grid = grid_with_tie({30, 50, -80, 0}, {{1, 3}, {2, 3}, {3, 4}});
  grid.buses[2].load_mvar = 60;
  grid.buses[2].vm_min_pu = 0.975;
  grid.buses[3] = {.number = -1, .kind = BusKind::pv, .is_star_point = true};
  grid.units.push_back({.bus_index = 3, .max_mw = 0});
  grid.buses[1].vm_max_pu = 1;
  const Plan plan = secure(grid, evaluate(grid, {.groups = {{1}, {2}}}, {{1, 3}}), {.reserve_percent = 100});
  ASSERT_TRUE(plan.secure->holds);
  EXPECT_GT(plan.secure->shed_mw, 10);
  EXPECT_THAT(plan.secure->actions, testing::Each(testing::Field(&Event::bus, testing::Gt(0))));
}

TEST(Securing, TakesNinesForALimitThatWasNotGiven) {
  Grid grid = grid_with_tie({100, 10, 60, -20}, {{1, 2}, {2, 3}, {3, 4}});
  grid.buses[0].load_mw = 150;
  grid.units[0].max_mw = 9999;
  grid.units[1].min_mw = -9999;
  grid.units[2].min_mw = 60;
  const Plan plan = secured_tie(grid);
  ASSERT_TRUE(plan.secure->holds);
  EXPECT_NEAR(plan.secure->islands[0].shed_mw, 45, 0.05);
  EXPECT_THAT(plan.secure->actions, testing::Each(testing::Field(&Event::mw, testing::Ge(0))));
  grid.units[0].base_mva = 400;
  EXPECT_NEAR(secured_tie(grid).secure->islands[0].shed_mw, 30, 0.05);
}

TEST(Securing, PutsNoReserveLimitOnAnInfiniteBus) {
  Grid grid = grid_with_tie({10, 90}, {{1, 2}});
  grid.buses[0].load_mw = 100;
  grid.units[0].max_mw = unlimited;
  EXPECT_NEAR(secured_tie(grid).secure->shed_mw, 89.5, 0.05);
  grid.units[0].min_mw = -unlimited;
  const Plan plan = secured_tie(grid);
  EXPECT_TRUE(plan.secure->holds);
  EXPECT_EQ(plan.secure->shed_mw, 0);
}

TEST(Securing, KeepsTheInfeedOfALeftOutPartWhileThatHasAUnit) {
  Grid grid = grid_with_tie({1, 50, -80, -5, 35}, {{1, 2}, {2, 3}, {4, 5}});
  grid.dc_links = {{{.bus_index = 3, .injection_mw = -30}, {.bus_index = 2, .injection_mw = 30}}};
  const Plan fed = secured_tie(grid);
  EXPECT_TRUE(fed.secure->holds);
  EXPECT_EQ(fed.secure->shed_mw, 0);
  EXPECT_THAT(fed.warnings, testing::Contains(testing::StartsWith("5 MW of load at the left-out buses depends on")));
  EXPECT_NEAR(power_flow(grid_after(grid, fed)).unit_mw[1], 50, 1e-6);

  const Plan unfed = secured_tie(grid, {.reserve_percent = 0}, {{4, 5}});
  EXPECT_NEAR(unfed.secure->shed_mw, 30, 1e-3);
  EXPECT_THAT(unfed.warnings, testing::Contains(testing::StartsWith("5 MW of load at the left-out buses is dark")));

  grid.units.pop_back();  // The file itself has no source there, and its power flow has the infeed all the same.
  EXPECT_EQ(secured_tie(grid).secure->shed_mw, 0);
}

TEST(Securing, KeepsAConverterWithinItsMvarLimits) {
  Grid grid = grid_with_tie({1, 50, -50}, {{1, 3}, {2, 3}});
  grid.buses[2].load_mvar = 40;
  grid.units[0].vm_setpoint_pu = 1.04;
  grid.dc_links = {{{.bus_index = 0}, {.bus_index = 2, .min_mvar = -10, .max_mvar = 10, .regulates_voltage = true}}};
  const Plan cut = evaluate(grid, {.groups = {{1}, {2}}}, {{1, 3}});
  const Plan plan = secure(grid, cut);
  ASSERT_TRUE(plan.secure->holds);
  const Flow after = power_flow(grid_after(grid, plan));
  EXPECT_NEAR(after.vm_pu[2], 1, 1e-7);
  EXPECT_GT(after.branches[1].to_mvar, -50);
  EXPECT_LT(after.branches[1].to_mvar, -30);

  hold_voltage_at(grid, 1, 1);
  EXPECT_GT(secure(grid, cut).secure->shed_mw, 50 * (1 - 10 / 40.0));
  EXPECT_THAT(secure(grid, cut, {.priorities = {{3, unlimited}}}).secure->reason,
              testing::HasSubstr("the protected load at bus 3 cannot be served"));
}

// While the slack buses hold equal angles behind equal lines, their MW are in the ratio of their voltages.
TEST(Securing, KeepsTheAnglesOfSeveralSlackBusesInOneIsland) {
  Grid grid = grid_with_tie({1, 1, 1, -90}, {{1, 4}, {2, 4}, {3, 4}});
  grid.buses[1].kind = grid.buses[2].kind = BusKind::slack;
  grid.units[1].max_mw = 35;
  const Plan plan = secure(grid, evaluate(grid, {.groups = {{1}, {2, 3}}}, {{1, 4}}), {.reserve_percent = 100});
  ASSERT_TRUE(plan.secure->holds);
  const Grid after = grid_after(grid, plan);
  EXPECT_EQ(after.buses[1].va_deg, after.buses[2].va_deg);
  EXPECT_LE(after.units[1].output_mw, 35);
  EXPECT_NEAR(after.units[2].output_mw / after.units[2].vm_setpoint_pu,
              after.units[1].output_mw / after.units[1].vm_setpoint_pu, 1e-5);
}

TEST(Securing, OrdersTheVoltageOfAUnitOnALoadBusThatBecomesTheReference) {
  Grid grid = grid_with_tie({1, 50, -50}, {{1, 3}, {2, 3}});
  grid.buses[1].kind = BusKind::pq;
  grid.units[1].vm_setpoint_pu = 1.3;
  const Plan plan = secure(grid, evaluate(grid, {.groups = {{1}, {2}}}, {{1, 3}}));
  ASSERT_TRUE(plan.secure->holds);
  EXPECT_NEAR(power_flow(grid_after(grid, plan)).vm_pu[1], power_flow(grid).vm_pu[1], 1e-7);
}

// From 1 pu, the line and the capacitor act as 5/3 pu behind 5/6 pu. So 160 MW arrive at 1 pu or at 4/3 pu, and only
// the second solution is stable.
TEST(Securing, RestsNoVerdictOnTheLowerHalfOfAPvCurve) {
  Grid grid = grid_with_tie({1, 160, -160}, {{1, 3}, {2, 3}});
  grid.branches[0].reactance_pu = 0.01;
  grid.branches[1].reactance_pu = 0.5;
  grid.buses[2].shunt_mvar = 80;
  const Plan cut = evaluate(grid, {.groups = {{1}, {2}}}, {{1, 3}});
  grid.buses[2].vm_max_pu = 1.3;
  const Plan plan = secure(grid, cut, {.max_angle_deg = 90});
  ASSERT_TRUE(plan.secure->holds);
  EXPECT_NEAR(grid_after(grid, plan).buses[2].vm_pu, 1.3, 0.01);

  grid.buses[2].vm_max_pu = 1.1;
  hold_voltage_at(grid, 1, 1);
  EXPECT_THAT(secure(grid, cut, {.max_angle_deg = 90}).secure->islands[1].dark_buses, testing::ElementsAre(3));
}

TEST(Securing, TakesWholeTurnsOutOfAnAngle) {
  Grid grid = grid_with_tie({1, 50, -50}, {{1, 2}, {2, 3}, {2, 3}});
  grid.branches[1].shift_deg = 330;
  grid.branches[2].shift_deg = -30;
  const Plan plan = secured_tie(grid);
  EXPECT_TRUE(plan.secure->holds);
  EXPECT_EQ(plan.secure->shed_mw, 0);
}

}  // namespace
}  // namespace gridsplit
