// Wherever a plan holds, a plain power flow of the file's grid under the cut and the orders must show no new violation.
// The orders are carried out, and the limits checked, by this file's own code.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "gridsplit/files.hpp"
#include "gridsplit/flow.hpp"
#include "gridsplit/secure.hpp"
#include "support/scratch_folder.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

// A broken limit may move by 0.01 MVA, and a slack unit by 0.005 MW without an order.
constexpr double recomputed_within_mva = 0.02;
constexpr double recomputed_within_pu = 1e-4;

double drawn_between(Random& random, double low, double high) { return std::lerp(low, high, random.fraction()); }

double current_or_mva(const Grid& grid, const Flow& flow, std::size_t index) {
  const Branch& branch = grid.branches[index];
  const BranchFlow& ends = flow.branches[index];
  const auto at = [&](BusIndex bus, double mw, double mvar) {
    return std::hypot(mw, mvar) / (branch.ratings_are_currents ? flow.vm_pu[bus] : 1);
  };
  return std::max(at(branch.from_index, ends.from_mw, ends.from_mvar), at(branch.to_index, ends.to_mw, ends.to_mvar));
}

void add_random_unit(Random& random, Grid& grid, BusIndex bus, double output_mw) {
  Unit unit{.bus_index = bus, .output_mw = output_mw, .id = std::to_string(grid.units.size())};
  unit.max_mw = output_mw * drawn_between(random, 1, 2);
  unit.min_mw = random.below(3) == 0 ? output_mw * random.fraction() : 0;
  unit.max_mvar = drawn_between(random, 10, 80);
  unit.min_mvar = -unit.max_mvar / 2;
  unit.vm_setpoint_pu = drawn_between(random, 1, 1.03);
  unit.forms_voltage = grid.units.empty() || random.below(5) > 0;
  if (!unit.forms_voltage) unit.output_mvar = drawn_between(random, -5, 5);
  if (random.below(4) == 0) {
    unit.regulated_bus_index = random.below(grid.buses.size());
    unit.regulated_vm_pu = drawn_between(random, 0.99, 1.02);
  }
  if (grid.buses[bus].kind == BusKind::pq && random.below(8) > 0) grid.buses[bus].kind = BusKind::pv;
  grid.units.push_back(unit);
}

Converter random_converter(Random& random, const Grid& grid, double injection_mw) {
  return {.bus_index = random.below(grid.buses.size()),
          .injection_mw = injection_mw,
          .injection_mvar = drawn_between(random, -5, 5),
          .min_mvar = -30,
          .max_mvar = 30,
          .vm_setpoint_pu = drawn_between(random, 0.99, 1.02),
          .regulates_voltage = random.below(2) == 0};
}

// The ratings lie near the flows, so that many bind after a split and some are broken before it.
Grid grid_with_every_feature(Random& random) {
  const int buses = 8 + random.below(10);
  Grid grid = random_grid(random, buses, buses / 2);
  grid.units.clear();
  double load_mw = 0;
  for (Bus& bus : grid.buses) {
    bus.load_mw = random.below(4) == 0 ? 0 : drawn_between(random, 5, 50);
    bus.load_mvar = bus.load_mw * drawn_between(random, 0, 0.4);
    bus.vm_min_pu = 0.95;
    bus.vm_max_pu = 1.05;
    load_mw += bus.load_mw;
    if (random.below(2) == 0) continue;
    for (double* share : {&bus.current_share_of_mw, &bus.impedance_share_of_mw, &bus.current_share_of_mvar,
                          &bus.impedance_share_of_mvar})
      *share = drawn_between(random, 0, 0.5);
    bus.load_vm_pu = drawn_between(random, 0.97, 1.03);
  }
  const int units = 4 + random.below(4);
  for (int unit = 0; unit < units; ++unit)
    add_random_unit(random, grid, random.below(grid.buses.size()), load_mw / units * drawn_between(random, 0.7, 1.3));
  grid.buses[grid.units[0].bus_index].kind = BusKind::slack;
  for (Branch& branch : grid.branches) {
    branch.reactance_pu = drawn_between(random, 0.03, 0.12);
    branch.resistance_pu = branch.reactance_pu / 8;
    branch.charging_pu = 0.02;
    if (random.below(12) == 0) branch.resistance_pu = branch.reactance_pu = branch.charging_pu = 0;
  }
  if (random.below(2) == 0) grid.dc_links = {{random_converter(random, grid, -15), random_converter(random, grid, 14)}};
  const Flow flow = power_flow(grid);
  if (!flow.converged) return grid;
  for (std::size_t index = 0; index < grid.branches.size(); ++index) {
    grid.branches[index].ratings_are_currents = random.below(3) > 0;
    grid.branches[index].rating_mva = 5 + current_or_mva(grid, flow, index) * drawn_between(random, 0.8, 2);
  }
  for (const Unit& unit : grid.units) {
    grid.buses[unit.bus_index].va_deg = flow.va_deg[unit.bus_index];
    if (unit.forms_voltage && random.below(5) == 0) grid.buses[unit.bus_index].kind = BusKind::slack;
  }
  return grid;
}

void open_named_branch(Grid& grid, const BranchName& name) {
  for (Branch& branch : grid.branches) {
    if (branch.from_index + 1 == name.from && branch.to_index + 1 == name.to && branch.circuit == name.circuit)
      branch.in_service = false;
  }
}

Grid under_cut_and_orders(Grid grid, const Plan& plan) {
  for (const TrippedBranch& branch : plan.tripped) grid.branches[branch.position - 1].in_service = false;
  for (const Event& order : plan.secure->actions) {
    if (order.kind == EventKind::trip_branch) {
      open_named_branch(grid, *order.branch);
      continue;
    }
    Bus& bus = grid.buses[order.bus - 1];
    if (order.kind == EventKind::shed_load) {
      bus.load_mvar *= 1 - order.mw / bus.load_mw;
      bus.load_mw -= order.mw;
    }
    for (Unit& unit : grid.units) {
      if (unit.bus_index != order.bus - 1) continue;
      if (order.kind == EventKind::trip_unit && unit.id == order.unit) unit.in_service = false;
      if (order.kind == EventKind::set_generation && unit.id == order.unit) unit.output_mw = order.mw;
      if (order.kind != EventKind::set_voltage) continue;
      unit.vm_setpoint_pu = order.vm_pu;
      unit.regulated_bus_index = -1;
    }
  }
  return grid;
}

void stop_links_to_dark_buses(Grid& grid) {
  const Flow flow = power_flow(grid, {.dc = true});
  for (DcLink& link : grid.dc_links)
    link.in_service = flow.vm_pu[link.from.bus_index] > 0 && flow.vm_pu[link.to.bus_index] > 0;
}

void expect_no_worse(const char* what, double now, double before, double low, double high, double tolerance) {
  EXPECT_GE(now, std::min(low, before) - tolerance) << what;
  EXPECT_LE(now, std::max(high, before) + tolerance) << what;
}

void expect_no_new_violation(const Grid& grid, const Flow& before, const Flow& now) {
  for (std::size_t index = 0; index < grid.buses.size(); ++index) {
    const Bus& bus = grid.buses[index];
    if (now.vm_pu[index] == 0) continue;
    expect_no_worse("voltage", now.vm_pu[index], before.vm_pu[index], bus.vm_min_pu, bus.vm_max_pu,
                    recomputed_within_pu);
  }
  for (std::size_t index = 0; index < grid.branches.size(); ++index) {
    if (now.vm_pu[grid.branches[index].from_index] == 0 || !grid.branches[index].in_service) continue;
    expect_no_worse("rating", current_or_mva(grid, now, index), current_or_mva(grid, before, index), 0,
                    grid.branches[index].rating_mva, recomputed_within_mva);
  }
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Unit& unit = grid.units[index];
    if (!unit.in_service || now.vm_pu[unit.bus_index] == 0) continue;
    expect_no_worse("MW", now.unit_mw[index], before.unit_mw[index], unit.min_mw,
                    std::min(unit.max_mw, before.unit_mw[index] + 0.05 * unit.max_mw), recomputed_within_mva);
    expect_no_worse("Mvar", now.unit_mvar[index], before.unit_mvar[index], unit.min_mvar, unit.max_mvar,
                    recomputed_within_mva);
  }
  for (std::size_t end = 0; end < now.converter_mvar.size(); ++end)
    expect_no_worse("converter", now.converter_mvar[end], before.converter_mvar[end], -30, 30, recomputed_within_mva);
}

void expect_loss_as_stated(const Grid& grid, const Grid& ordered, const Flow& now, const Security& security) {
  double lost_mw = 0;
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus)
    lost_mw += grid.buses[bus].load_mw - (now.vm_pu[bus] > 0 ? ordered.buses[bus].load_mw : 0);
  EXPECT_NEAR(lost_mw, security.shed_mw, 1e-4);
}

void expect_same_voltages(const Flow& one, const Flow& other) {
  ASSERT_TRUE(one.converged);
  for (std::size_t bus = 0; bus < one.vm_pu.size(); ++bus)
    EXPECT_NEAR(one.vm_pu[bus], other.vm_pu[bus], recomputed_within_pu);
}

TEST(Securing, HoldsOnlyWhereAPlainPowerFlowAgrees) {
  constexpr int grids = 400;
  const ScratchFolder folder;
  int held = 0;
  int held_with_shedding = 0;
  for (int seed = 0; seed < grids; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Grid grid = grid_with_every_feature(random);
    const Flow before = power_flow(grid);
    const BusNumber first = grid.units[0].bus_index + 1;
    const BusNumber second = grid.units[1].bus_index + 1;
    if (!before.converged || first == second) continue;
    const Plan plan = secure(grid, solve(grid, {.groups = {{first}, {second}}}, {.iterations = 20}));
    if (!plan.secure->holds) continue;
    ++held;
    held_with_shedding += plan.secure->shed_mw > 1 ? 1 : 0;
    Grid ordered = under_cut_and_orders(grid, plan);
    stop_links_to_dark_buses(ordered);
    const Flow now = power_flow(ordered);
    ASSERT_TRUE(now.converged);
    expect_no_new_violation(ordered, before, now);
    expect_loss_as_stated(grid, ordered, now, *plan.secure);
    write_matpower(folder.path() / "after.m", grid_after(grid, plan));
    expect_same_voltages(power_flow(read_grid(folder.path() / "after.m")), now);
  }
  EXPECT_GT(held, 3 * grids / 4);
  EXPECT_GT(held_with_shedding, grids / 8);
}

}  // namespace
}  // namespace gridsplit
