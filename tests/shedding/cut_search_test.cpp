#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "gridsplit/secure.hpp"
#include "shedding/cut_annealing.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

// Three plants and loads, on lines whose ratings bind after many splits.
Grid rated_grid(Random& random, int buses) {
  Grid grid = random_grid(random, buses, buses / 2);
  grid.units.clear();
  double load_mw = 0;
  for (Bus& bus : grid.buses) {
    bus.load_mw = 5 + 40 * random.fraction();
    bus.load_mvar = 0.2 * bus.load_mw;
    load_mw += bus.load_mw;
  }
  for (const BusIndex bus : {0, buses / 2, buses - 1}) {
    grid.buses[bus].kind = bus == 0 ? BusKind::slack : BusKind::pv;
    grid.units.push_back({.bus_index = bus, .output_mw = load_mw / 3, .max_mw = load_mw / 2});
  }
  for (Branch& branch : grid.branches) {
    branch.reactance_pu = 0.02 + 0.04 * random.fraction();
    branch.resistance_pu = branch.reactance_pu / 6;
    branch.rating_mva = 40 + 100 * random.fraction();
  }
  return grid;
}

Problem outer_plants_apart(const Grid& grid) { return {.groups = {{1}, {grid.buses.back().number}}}; }

// Secures every valid split in two.
double least_shed_by_brute_force_mw(const Grid& grid) {
  double least_mw = unlimited;
  for (unsigned second = 0; second < 1U << (grid.buses.size() - 2); ++second) {
    const unsigned side_of = second << 1 | 1U << (grid.buses.size() - 1);
    std::vector<BranchName> cut;
    for (const Branch& branch : grid.branches) {
      if ((side_of >> branch.from_index & 1) != (side_of >> branch.to_index & 1))
        cut.push_back({branch.from_index + 1, branch.to_index + 1, branch.circuit});
    }
    const Plan plan = evaluate(grid, outer_plants_apart(grid), cut);
    if (plan.valid()) least_mw = std::min(least_mw, secure(grid, plan).secure->shed_mw);
  }
  return least_mw;
}

TEST(CutSearch, ShedsTheLeastOfAllSplitsAndBoundsItFromBelow) {
  int useful_bounds = 0;
  int better_than_balance = 0;
  for (int seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Grid grid = rated_grid(random, 9);
    const double least_mw = least_shed_by_brute_force_mw(grid);
    const Security found = *solve_secure(grid, outer_plants_apart(grid)).secure;
    EXPECT_NEAR(found.shed_mw, least_mw, 0.1);
    EXPECT_LE(found.shed_lower_bound_mw.value(), least_mw);
    useful_bounds += found.shed_lower_bound_mw.value() > least_mw / 2 ? 1 : 0;
    better_than_balance += secure(grid, solve(grid, outer_plants_apart(grid))).secure->shed_mw > least_mw + 1 ? 1 : 0;
  }
  EXPECT_GT(useful_bounds, 0);
  EXPECT_GT(better_than_balance, 0);
}

TEST(CutSearch, FindsTheSameCutOnAnyNumberOfThreadsAndKeepsTheProblemsLimits) {
  Random random(3);
  const Grid grid = rated_grid(random, 30);
  Problem problem = outer_plants_apart(grid);
  const auto cut_of = [&](int threads) {
    std::vector<int> positions;
    for (const TrippedBranch& branch : solve_secure(grid, problem, {.threads = threads}).tripped)
      positions.push_back(branch.position);
    return positions;
  };
  const std::vector<int> cut = cut_of(1);
  EXPECT_EQ(cut_of(2), cut);
  const Branch& first = grid.branches[cut.front() - 1];
  problem.kept = {{first.from_index + 1, first.to_index + 1}};
  problem.max_tripped = cut.size();
  EXPECT_THAT(cut_of(1), testing::AllOf(testing::Not(testing::Contains(cut.front())),
                                        testing::SizeIs(testing::Le(cut.size())), testing::Not(testing::IsEmpty())));
}

TEST(LossEstimate, IsTheSameAfterManyMovesAsAfresh) {
  Random random(5);
  const Grid grid = rated_grid(random, 60);
  const Plan plan = solve(grid, outer_plants_apart(grid), {.iterations = 50});
  const SheddingProblem problem(grid, plan, starting_point(grid, {}, 5, 45));
  std::vector<Labels> splits(8);
  for (int number = 0; number < 8; ++number) splits[number] = problem.starting_split(number, random).value();
  int changed = 0;
  for (const Labels& labels : splits) {
    EstimatedSplit split(problem, labels);
    take_over_better_regions(problem, split, splits);
    changed += split.labels != labels ? 1 : 0;
    EXPECT_NEAR(split.cost_mw(), EstimatedSplit(problem, split.labels).cost_mw(), 1e-6);
  }
  EXPECT_GT(changed, 0);
}

TEST(Laplacian, KeepsKirchhoffsLawAsBranchesAreSwitched) {
  constexpr int size = 12;
  Pattern ring;
  for (int node = 0; node < size; ++node) {
    ring.row_start.push_back(3 * node);
    for (const int step : {1, size / 2, size - 1}) ring.column.push_back((node + step) % size);
  }
  ring.row_start.push_back(3 * size);
  const Pattern pattern = factor_pattern(ring);
  Laplacian laplacian(pattern);
  std::vector<std::tuple<int, int, double>> branches;
  const auto add = [&](int first, int second, double susceptance) {
    branches.emplace_back(first, second, susceptance);
  };
  laplacian.reset(std::vector<double>(size, 0.1));
  for (int node = 0; node < size; ++node) {
    laplacian.add_branch(node, (node + 1) % size, 1 + node);
    add(node, (node + 1) % size, 1 + node);
  }
  laplacian.factor();
  for (int node = 0; node < size; ++node) {
    laplacian.switch_branch(node, (node + size / 2) % size, 7);
    laplacian.switch_branch(node, (node + 1) % size, -1 - node);
    if (node % 3 == 0) {
      laplacian.undo();
    } else {
      laplacian.commit();
      add(node, (node + size / 2) % size, 7);
      add(node, (node + 1) % size, -1 - node);
    }
    std::vector<double> left_over(size);
    left_over[node] = 1;
    std::vector<double> potentials = left_over;
    laplacian.solve(potentials);
    for (int other = 0; other < size; ++other) left_over[other] -= 0.1 * potentials[other];
    for (const auto& [first, second, susceptance] : branches) {
      left_over[first] -= susceptance * (potentials[first] - potentials[second]);
      left_over[second] += susceptance * (potentials[first] - potentials[second]);
    }
    EXPECT_THAT(left_over, testing::Each(testing::DoubleNear(0, 1e-9)));
  }
}

}  // namespace
}  // namespace gridsplit
