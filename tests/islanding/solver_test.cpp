#include <gmock/gmock.h>

#include <cmath>

#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

using testing::HasSubstr;

std::vector<int> positions(const Plan& plan) {
  std::vector<int> found;
  found.reserve(plan.tripped.size());
  for (const TrippedBranch& branch : plan.tripped) found.push_back(branch.position);
  return found;
}

Solver random_solver(int seed) {
  Random random(seed);
  Grid grid = random_grid(random, 400, 200);
  Problem problem{grown_groups(random, grid, 3)};
  return {std::move(grid), std::move(problem)};
}

TEST(Solver, GivesThePlanOfAFreshSolveAfterEachChange) {
  Solver solver = random_solver(1);
  const SolveOptions options{.iterations = 2000};
  const Plan before = solver.solve(options);
  Grid grid = solver.grid();
  std::vector<double> loads_mw;
  std::vector<double> outputs_mw;
  for (Bus& bus : grid.buses) loads_mw.push_back(bus.load_mw *= bus.number < 200 ? 1.1 : 0.9);
  for (Unit& unit : grid.units) outputs_mw.push_back(unit.output_mw += 1);
  const Groups groups = {solver.problem().groups[2], solver.problem().groups[0]};
  const std::vector<BranchName> outages = {{before.tripped[0].from, before.tripped[0].to}};
  solver.set_loads(loads_mw);
  solver.set_outputs(outputs_mw);
  solver.set_groups(groups);
  solver.set_outages(outages);
  const Plan after = solver.solve(options);
  EXPECT_EQ(positions(after), positions(solve(grid, {.groups = groups, .outages = outages}, options)));
  EXPECT_NE(positions(after), positions(before));
}

std::vector<double> loads_changed_by(double share, const Grid& grid, Random& random) {
  std::vector<double> loads_mw;
  loads_mw.reserve(grid.buses.size());
  for (const Bus& bus : grid.buses) loads_mw.push_back(bus.load_mw * (1 + share * (2 * random.fraction() - 1)));
  return loads_mw;
}

// A bus without weight is merged into a neighbour, and must come apart again when it gets a load.
TEST(Solver, GivesThePlanOfAFreshSolveAsLoadsChangeComeAndGo) {
  Solver solver = random_solver(2);
  Random random(2);
  for (int step = 0; step < 12; ++step) {
    std::vector<double> loads_mw = loads_changed_by(0.3, solver.grid(), random);
    for (double& load_mw : loads_mw) {
      if (step % 3 == 2 && random.below(4) == 0) load_mw = load_mw == 0 ? 40 : 0;
    }
    solver.set_loads(loads_mw);
    const Plan kept = solver.solve({.iterations = 500});
    const Plan fresh = solve(solver.grid(), solver.problem(), {.iterations = 500});
    EXPECT_EQ(positions(kept), positions(fresh)) << step;
    EXPECT_EQ(kept.lower_bound_mw, fresh.lower_bound_mw);
    EXPECT_EQ(kept.warnings, fresh.warnings);
  }
}

TEST(Solver, CanCutAtABusThatHasGainedALoad) {
  const Grid row = make_grid({10, 0, -10, 0, 10, -10}, {{1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 6}});
  Solver solver(row, {{{1}, {5}}, Losses::ignore});
  EXPECT_DOUBLE_EQ(solver.solve().imbalance_mw, 0);
  solver.set_loads({0, 0, 10, 4, 0, 6});
  EXPECT_EQ(positions(solver.solve_from_last()), std::vector{3});
  solver.set_loads({0, 0, 6, 4, 0, 10});
  EXPECT_EQ(positions(solver.solve_from_last()), std::vector{4});
}

TEST(Solver, SearchesBrieflyOnlyAfterAFullSearchAndASmallChange) {
  Solver solver = random_solver(6);
  Random random(4);
  const auto iterations_after = [&](double share) {
    solver.set_loads(loads_changed_by(share, solver.grid(), random));
    const Plan plan = solver.solve_from_last();
    EXPECT_LE(plan.imbalance_percent, solve(solver.grid(), solver.problem()).imbalance_percent + 0.05);
    return plan.search->iterations;
  };
  static_cast<void>(solver.solve({.iterations = 10}));
  const std::int64_t full = iterations_after(0.02);
  EXPECT_LT(iterations_after(0.02), full / 10);
  EXPECT_LT(iterations_after(0.02), full / 10);
  EXPECT_GT(iterations_after(0.8), full / 4);
}

TEST(Solver, AndItsCopyGoTheirOwnWays) {
  Solver solver = random_solver(5);
  const std::vector<int> first = positions(solver.solve({.iterations = 500}));
  Solver copy = solver;
  Random random(5);
  copy.set_loads(loads_changed_by(0.5, copy.grid(), random));
  EXPECT_NE(positions(copy.solve_from_last({.iterations = 500})), first);
  EXPECT_EQ(positions(solver.solve_from_last({.iterations = 0})), first);
}

TEST(Solver, StartsFromTheLastPlanWhateverTheOrderOfTheGroups) {
  for (int seed = 0; seed < 20; ++seed) {
    Solver solver = random_solver(seed);
    const Plan last = solver.solve({.iterations = 2000});
    const Groups groups = solver.problem().groups;
    solver.set_groups({groups[1], groups[2], groups[0]});
    const Plan again = solver.solve_from_last({.iterations = 0});
    EXPECT_NEAR(again.imbalance_mw, last.imbalance_mw, 1e-6) << seed;
    EXPECT_LE(again.tripped.size(), last.tripped.size());
  }
}

TEST(Solver, MendsTheLastPlanAfterOutagesAndNewGroups) {
  int mended = 0;
  for (int seed = 0; seed < 40; ++seed) {
    Solver solver = random_solver(seed);
    static_cast<void>(solver.solve({.iterations = 500}));
    Random random(seed);
    std::vector<BranchName> outages;
    while (outages.size() < 10) {
      const Branch& branch = solver.grid().branches[random.below(solver.grid().branches.size())];
      outages.push_back({branch.from_index + 1, branch.to_index + 1});
    }
    solver.set_outages(outages);
    if (seed % 2 == 0) solver.set_groups(grown_groups(random, solver.grid(), 2 + seed % 3));
    const Plan plan = solver.solve_from_last({.iterations = 0});
    EXPECT_EQ(plan.valid(), solver.solve({.iterations = 0}).valid()) << seed;
    mended += plan.valid() ? 1 : 0;
  }
  EXPECT_GT(mended, 10);
}

TEST(Solver, IsUnchangedByACallThatItRefuses) {
  Solver solver(make_grid({5, -5, 5, -5}, {{1, 2}, {2, 3}, {3, 4}}), {{{1}, {3}}});
  const auto refused = [](auto change) { return refusal([&] { return change(), 0; }); };
  EXPECT_THAT(refused([&] { solver.set_loads({1, 2}); }), HasSubstr("4 buses, but 2 figures"));
  EXPECT_THAT(refused([&] { solver.set_loads({1, 2, NAN, 4}); }), HasSubstr("index 2"));
  EXPECT_THAT(refused([&] { solver.set_groups({{1}, {9}}); }), HasSubstr("bus 9"));
  EXPECT_THAT(refused([&] { solver.set_outages({{1, 4}}); }), HasSubstr("1-4 does not exist"));
  EXPECT_EQ(positions(solver.solve()), std::vector{2});
}

TEST(Threads, DoNotChangeThePlan) {
  Random random(3);
  for (const int buses : {30, 150}) {
    const Grid grid = random_grid(random, buses, buses / 2);
    const Problem problem{grown_groups(random, grid, 3)};
    const Plan alone = solve(grid, problem);
    const Plan together = solve(grid, problem, {.threads = 3});
    EXPECT_EQ(positions(together), positions(alone));
    EXPECT_EQ(together.search->iterations, alone.search->iterations);
  }
}

// Buses 1, 2 and 3 meet in a three-winding transformer, and 4 hangs on 3.
Grid grid_with_star_point() {
  Grid grid = make_grid({10, 5, -4, -1, 0, -10}, {{3, 4}, {1, 5}, {2, 5}, {3, 5}, {1, 6}});
  grid.buses[4].number = -1;
  grid.buses[4].is_star_point = true;
  for (int winding = 1; winding <= 3; ++winding) {
    grid.branches[winding].kind = BranchKind::transformer;
    grid.branches[winding].winding = winding;
    grid.branches[winding].record = 2;
  }
  return grid;
}

TEST(StarPoint, IsNamedByItsTransformerAndWinding) {
  const Grid grid = grid_with_star_point();
  const Plan plan = solve(grid, {{{1}, {2}}});
  ASSERT_EQ(plan.tripped.size(), 1U);
  const TrippedBranch& opened = plan.tripped[0];
  EXPECT_EQ(std::tuple(opened.from, opened.to, opened.third, opened.winding, opened.record), std::tuple(1, 2, 3, 1, 2));
  EXPECT_EQ(plan.islands[1].buses, (std::vector<BusNumber>{2, 3, 4}));
  EXPECT_EQ(positions(evaluate(grid, plan.problem, {{3, 1, "", 2, 2}})), positions(plan));
  EXPECT_TRUE(evaluate(grid, {{{1}, {2}, {3}}}, {{1, 2, "", 3}}).valid());
  EXPECT_EQ(solve(grid, {{{1, 3}, {2, 6}}}).reason.find("-1"), std::string::npos);
  EXPECT_THAT(solve(grid, {.groups = {{1}, {2}}, .keeps_transformers = true}).reason,
              HasSubstr("join bus 1 of group 1 to bus 2 of group 2"));
}

}  // namespace
}  // namespace gridsplit
