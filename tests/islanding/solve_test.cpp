#include <gmock/gmock.h>

#include <cmath>

#include "islanding/search/budget.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Grid square_mesh(int side) {
  Lines lines;
  for (int bus = 1; bus <= side * side; ++bus) {
    if (bus % side != 0) lines.emplace_back(bus, bus + 1);
    if (bus + side <= side * side) lines.emplace_back(bus, bus + side);
  }
  return make_grid(std::vector<double>(side * side), lines);
}

// The two diagonals of a flat mesh must cross.
Plan solve_crossing(int side) { return solve(square_mesh(side), {{{1, side * side}, {side, side * side - side + 1}}}); }

class MidSizeGrid : public testing::Test {
 protected:
  Random random{3};
  Grid grid = random_grid(random, 300, 120);
  Problem problem{grown_groups(random, grid, 3)};
};

TEST(Solve, GivesUpImbalanceForBranchesOnlyWithinTheTolerance) {
  const Grid grid = make_grid({100, -99, -1, -50, 50}, {{1, 2}, {2, 3}, {3, 4}, {3, 4}, {4, 5}});
  const Problem problem{{{1}, {5}}};
  const Plan exact = solve(grid, problem, {.tolerance_mw = 1.9});
  EXPECT_EQ(exact.status, Status::optimal);
  EXPECT_DOUBLE_EQ(exact.imbalance_mw, 0);
  EXPECT_EQ(exact.tripped.size(), 2U);
  const Plan lean = solve(grid, problem, {.tolerance_mw = 2.1});
  EXPECT_DOUBLE_EQ(lean.imbalance_mw, 2);
  EXPECT_EQ(lean.tripped.size(), 1U);
}

TEST(Solve, TripsNothingWhereTheGroupsAreApartAlready) {
  const Plan plan = solve(make_grid({10, -8, 5, -7}, {{1, 2}, {3, 4}}), {{{1}, {3}}, Losses::ignore});
  EXPECT_EQ(plan.status, Status::optimal);
  EXPECT_TRUE(plan.tripped.empty());
  EXPECT_DOUBLE_EQ(plan.imbalance_mw, 4);
}

TEST(Solve, NamesTheBusesThatWallAGroupIn) {
  const Grid ring = make_grid({0, 0, 0, 0, 0, 0}, {{1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 6}, {6, 1}});
  const Plan plan = solve(ring, {{{1, 4}, {2, 6}}});
  EXPECT_EQ(plan.status, Status::infeasible);
  EXPECT_EQ(plan.reason, "group 1 is walled in: every path from its bus 1 to its bus 4 passes buses 2, 6 of group 2");
}

TEST(Solve, NamesAWallOfBusesThatAnotherGroupNeeds) {
  const Plan plan = solve(make_grid({0, 0, 0, 0, 0}, {{1, 5}, {2, 5}, {3, 5}, {4, 5}}), {{{1, 2}, {3, 4}}});
  EXPECT_EQ(plan.status, Status::infeasible);
  EXPECT_THAT(plan.reason, HasSubstr("passes bus 5, which group 1 needs to stay connected"));
}

TEST(Solve, NamesAGroupThatIsApartBeforeTheSplit) {
  const Plan plan = solve(make_grid({0, 0, 0}, {{1, 2}}), {{{1, 3}, {2}}});
  EXPECT_EQ(plan.status, Status::infeasible);
  EXPECT_THAT(plan.reason, HasSubstr("from bus 1 to bus 3"));
}

TEST(Solve, SaysInfeasibleOnlyWithAProof) {
  EXPECT_EQ(solve_crossing(4).status, Status::infeasible);
  const Plan unproved = solve_crossing(30);
  EXPECT_EQ(unproved.status, Status::not_found);
  EXPECT_FALSE(unproved.reason.empty());
}

TEST(Solve, FindsASplitOfEveryGridThatWasMadeFromOne) {
  for (int seed = 0; seed < 150; ++seed) {
    Random random(seed);
    const int buses = 20 + random.below(600);
    const Grid grid = random_grid(random, buses, buses / 8 + random.below(buses / 2));
    const Problem problem{grown_groups(random, grid, 2 + random.below(10))};
    const Algorithm algorithm = seed % 3 == 0 ? Algorithm::paper : Algorithm::standard;
    const Plan plan = solve(grid, problem, {.algorithm = algorithm, .iterations = 2000});
    ASSERT_TRUE(plan.valid()) << seed << ": " << plan.reason;
    EXPECT_LE(plan.imbalance_mw, plan.search->trace.front().imbalance_mw + plan.search->tolerance_mw + 1e-6);
  }
}

TEST(Solve, NamesFaultyGroups) {
  Grid grid = make_grid({0, 0, 0}, {{1, 2}, {2, 3}});
  grid.buses[2].kind = BusKind::isolated;
  const auto fault = [&](const Groups& groups) { return refusal([&] { return solve(grid, {groups}); }); };
  EXPECT_EQ(fault({{1}, {9}}), "bus 9 of group 2 does not exist in test");
  EXPECT_EQ(fault({{1}, {3}}), "bus 3 of group 2 is out of service (type 4) in test");
  EXPECT_EQ(fault({{1}, {2, 1}}), "bus 1 stands in both group 1 and group 2");
  EXPECT_EQ(fault({{1}, {}}), "group 2 is empty");
  EXPECT_THAT(fault({{1, 2}}), HasSubstr("only one"));
  EXPECT_THAT(fault(Groups(257, {1})), HasSubstr("the limit is 256"));
  EXPECT_TRUE(solve(grid, {{{1, 1}, {2}}}).valid());
}

TEST(Solve, RefusesFaultyGridsAndOptions) {
  const auto fault = [](auto spoil) {
    Grid grid = make_grid({1, -1}, {{1, 2}});
    SolveOptions options;
    spoil(grid, options);
    return refusal([&] { return solve(grid, {{{1}, {2}}}, options); });
  };
  EXPECT_THAT(fault([](Grid& grid, auto&) { grid.branches[0].to_index = 2; }), HasSubstr("bus index 2"));
  EXPECT_THAT(fault([](Grid& grid, auto&) { grid.buses[1].load_mw = std::nan(""); }), HasSubstr("load at bus 2"));
  EXPECT_THAT(fault([](Grid& grid, auto&) { grid.buses[1].number = 1; }), HasSubstr("two buses have the number 1"));
  EXPECT_THAT(fault([](auto&, SolveOptions& options) { options.tenure = -1; }), HasSubstr("tenure"));
  EXPECT_THAT(fault([](auto&, SolveOptions& options) { options.iterations = -1; }), HasSubstr("iterations"));
  EXPECT_THAT(fault([](auto&, SolveOptions& options) { options.time_limit_s = unlimited; }), HasSubstr("time limit"));
  EXPECT_THAT(fault([](auto&, SolveOptions& options) { options.tolerance_mw = -1; }), HasSubstr("tolerance"));
}

TEST_F(MidSizeGrid, TheSeedDecidesThePlan) {
  const auto first_island = [&](std::uint64_t seed, std::int64_t iterations) {
    return solve(grid, problem, {.seed = seed, .iterations = iterations}).islands.at(0).buses;
  };
  EXPECT_EQ(first_island(1, 3000), first_island(1, 3000));
  EXPECT_NE(first_island(1, 200), first_island(2, 200));  // Longer searches meet at the optimum.
}

TEST_F(MidSizeGrid, BothAlgorithmsKeepToTheIterationLimit) {
  for (const Algorithm algorithm : {Algorithm::standard, Algorithm::paper}) {
    for (const std::int64_t limit : {0, 1, 2, 777}) {
      EXPECT_EQ(solve(grid, problem, {.algorithm = algorithm, .iterations = limit}).search->iterations, limit);
    }
  }
  EXPECT_EQ(solve(grid, problem, {.algorithm = Algorithm::paper}).search->iterations, 10'000);
}

TEST_F(MidSizeGrid, TheTraceFallsFromTheFirstSplitToThePlan) {
  const Plan plan = solve(grid, problem, {.algorithm = Algorithm::paper, .iterations = 500});
  const std::vector<TracePoint>& trace = plan.search->trace;
  EXPECT_NEAR(trace.front().imbalance_mw, solve(grid, problem, {.iterations = 0}).imbalance_mw, 1e-6);
  EXPECT_NEAR(trace.back().imbalance_mw, plan.imbalance_mw, 1e-6);
  EXPECT_LT(trace.back().imbalance_mw, trace.front().imbalance_mw);
  EXPECT_TRUE(std::ranges::is_sorted(trace, std::greater(), &TracePoint::imbalance_mw));
  EXPECT_THAT((std::array{trace.front().iteration, trace.back().iteration}), ElementsAre(0, 500));
}

TEST(Budget, OnceOverdrawnItIsSpentAndExpectsNoNegativeWork) {
  const Stopwatch stopwatch;
  const Budget budget(stopwatch, {.seconds = -1});
  EXPECT_TRUE(budget.spent());
  EXPECT_GT(budget.expected_work(), 0);
}

TEST_F(MidSizeGrid, TheFirstSplitIsCompletedWithNoTimeLeft) {
  const std::atomic<bool> interrupt = true;
  for (const SolveOptions& options : {SolveOptions{.time_limit_s = 0}, SolveOptions{.interrupt = &interrupt}}) {
    const Plan plan = solve(grid, problem, options);
    EXPECT_TRUE(plan.valid());
    EXPECT_EQ(plan.search->iterations, 0);
    EXPECT_EQ(plan.search->interrupted, options.interrupt != nullptr);
  }
}

}  // namespace
}  // namespace gridsplit
