#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "islanding/model/bus_graph.hpp"
#include "islanding/start/backtracking.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

using BusSet = unsigned;

struct Score {
  double imbalance_mw = 0;
  int branches = 0;
};

// Tries every assignment of buses to islands, with none of the library's code.
class BruteForce {
 public:
  BruteForce(Grid grid, const Problem& problem)
      : grid_(std::move(grid)), problem_(problem), neighbours_(grid_.buses.size()) {
    for (Branch& branch : grid_.branches) {
      if (is_named(branch, problem.outages)) branch.in_service = false;
      if (!branch.in_service) continue;
      neighbours_[branch.from_index] |= 1U << branch.to_index;
      neighbours_[branch.to_index] |= 1U << branch.from_index;
    }
    for (const auto& group : problem.groups) {
      groups_.push_back(std::accumulate(group.begin(), group.end(), 0U,
                                        [](BusSet set, BusNumber bus) { return set | 1U << (bus - 1); }));
    }
    const BusSet listed = std::accumulate(groups_.begin(), groups_.end(), 0U, std::bit_or());
    free_ = flood(listed, ~0U) & ~listed;
    weigh(problem.losses);
  }

  /// Nothing unless the islands are a valid split.
  [[nodiscard]] std::optional<Score> score(const std::vector<BusSet>& islands) const {
    Score score;
    BusSet covered = 0;
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      const BusSet island = islands[group];
      if ((groups_[group] & ~island) != 0 || (covered & island) != 0) return std::nullopt;
      if (flood(1U << std::countr_zero(island), island) != island) return std::nullopt;
      covered |= island;
      score.imbalance_mw += std::abs(sum(weights_mw_, island));
      for (const Branch& branch : grid_.branches) {
        if (!branch.in_service || !has(island, branch.from_index) || has(island, branch.to_index)) continue;
        if (is_named(branch, problem_.kept)) return std::nullopt;
        ++score.branches;
      }
    }
    if (score.branches > problem_.max_tripped.value_or(score.branches)) return std::nullopt;
    return (free_ & ~covered) == 0 ? std::optional(score) : std::nullopt;
  }

  [[nodiscard]] std::vector<Score> all_splits() const {
    std::vector<Score> scores;
    const auto count = static_cast<int>(std::lround(std::pow(groups_.size(), std::popcount(free_))));
    std::vector<BusSet> islands;
    for (int code = 0; code < count; ++code) {
      islands = groups_;
      std::size_t digits = code;
      for (BusSet left = free_; left != 0; left &= left - 1, digits /= groups_.size()) {
        islands[digits % groups_.size()] |= 1U << std::countr_zero(left);
      }
      if (const auto found = score(islands)) scores.push_back(*found);
    }
    return scores;
  }

 private:
  static bool has(BusSet set, std::size_t bus) { return (set >> bus & 1U) != 0; }

  static bool is_named(const Branch& branch, const std::vector<BranchName>& names) {
    return std::ranges::any_of(names, [&](const BranchName& name) {
      return name.from == branch.from_index + 1 ? name.to == branch.to_index + 1
                                                : name.to == branch.from_index + 1 && name.from == branch.to_index + 1;
    });
  }

  static double sum(const std::vector<double>& values, BusSet set) {
    double total = 0;
    for (; set != 0; set &= set - 1) total += values[std::countr_zero(set)];
    return total;
  }

  [[nodiscard]] BusSet flood(BusSet reached, BusSet within) const {
    for (BusSet done = 0; done != reached;) {
      const int bus = std::countr_zero(reached & ~done);
      done |= 1U << bus;
      reached |= neighbours_[bus] & within;
    }
    return reached;
  }

  void weigh(Losses losses) {
    std::vector<double> loads_mw;
    std::vector<double> net_mw;
    for (const Bus& bus : grid_.buses) {
      loads_mw.push_back(bus.load_mw);
      net_mw.push_back(-bus.load_mw);
    }
    for (const Unit& unit : grid_.units) net_mw[unit.bus_index] += unit.output_mw;
    weights_mw_ = net_mw;
    for (std::size_t bus = 0; bus < net_mw.size(); ++bus) {
      const BusSet part = flood(1U << bus, ~0U);
      if (losses == Losses::spread && loads_mw[bus] > 0) {
        weights_mw_[bus] -= sum(net_mw, part) * loads_mw[bus] / sum(loads_mw, part);
      }
    }
  }

  Grid grid_;
  Problem problem_;
  std::vector<BusSet> neighbours_;
  std::vector<BusSet> groups_;
  std::vector<double> weights_mw_;
  BusSet free_ = 0;
};

// Up to 12 buses, from trees to dense meshes, some in pieces, with groups scattered so that many admit no split.
std::pair<Grid, Problem> small_problem(int seed) {
  Random random(seed);
  const int buses = 12 - random.below(1 + random.below(9));
  Grid grid = random_grid(random, buses, random.below(2 * buses));
  if (random.below(5) == 0) {
    for (Branch& branch : grid.branches) branch.in_service = random.below(5) > 0;
  }
  std::vector<BusNumber> order(buses);
  std::iota(order.begin(), order.end(), 1);
  for (int place = 1; place < buses; ++place) std::swap(order[place], order[random.below(place + 1)]);
  const int group_count = 2 + random.below(3);
  const int listed = std::min(buses, group_count + random.below(5));
  Problem problem{Groups(group_count), seed % 3 == 0 ? Losses::ignore : Losses::spread};
  for (int place = 0; place < listed; ++place) {
    problem.groups[place < group_count ? place : random.below(group_count)].push_back(order[place]);
  }
  const auto some_branch = [&] {
    const Branch& branch = grid.branches[random.below(grid.branches.size())];
    return BranchName{branch.to_index + 1, branch.from_index + 1};
  };
  while (random.below(4) == 0) problem.outages.push_back(some_branch());
  while (random.below(4) == 0) problem.kept.push_back(some_branch());
  if (random.below(4) == 0) problem.max_tripped = random.below(2 * buses);
  return {grid, problem};
}

void expect_true_figures(const BruteForce& truth, const Plan& plan) {
  std::vector<BusSet> islands;
  for (const Island& island : plan.islands) {
    islands.push_back(0);
    for (const BusNumber bus : island.buses) islands.back() |= 1U << (bus - 1);
  }
  ASSERT_TRUE(plan.valid()) << plan.reason;
  const std::optional<Score> score = truth.score(islands);
  ASSERT_TRUE(score);
  EXPECT_NEAR(plan.imbalance_mw, score->imbalance_mw, 1e-6);
  EXPECT_EQ(std::ssize(plan.tripped), score->branches);
}

void expect_best(const Plan& plan, const std::vector<Score>& splits) {
  const double least_mw = std::ranges::min(splits, {}, &Score::imbalance_mw).imbalance_mw;
  const double accepted_mw = least_mw + plan.search->tolerance_mw + 1e-6;
  EXPECT_EQ(plan.status, Status::optimal);
  EXPECT_NEAR(plan.lower_bound_mw, least_mw, 1e-6);
  EXPECT_LE(plan.imbalance_mw, accepted_mw);
  EXPECT_TRUE(std::ranges::none_of(splits, [&](const Score& split) {
    return split.imbalance_mw <= accepted_mw && split.branches < std::ssize(plan.tripped);
  }));
}

// Without the branch and bound, so that the bound that large grids get is checked too.
void expect_true_bound(const BruteForce& truth, const Plan& plan, const std::vector<Score>& splits) {
  if (plan.status == Status::not_found && plan.problem.max_tripped) return;
  expect_true_figures(truth, plan);
  EXPECT_LE(plan.lower_bound_mw, std::ranges::min(splits, {}, &Score::imbalance_mw).imbalance_mw + 1e-6);
}

TEST(BruteForce, AgreesOnThousandsOfSmallGrids) {
  int feasible = 0;
  int infeasible = 0;
  for (int seed = 0; seed < 5000; ++seed) {
    SCOPED_TRACE(seed);
    const auto [grid, problem] = small_problem(seed);
    const BruteForce truth(grid, problem);
    const std::vector<Score> splits = truth.all_splits();
    const Plan plan = solve(grid, problem);
    if (splits.empty()) {
      ++infeasible;
      ASSERT_EQ(plan.status, Status::infeasible);
      continue;
    }
    ++feasible;
    ASSERT_NO_FATAL_FAILURE(expect_true_figures(truth, plan));
    expect_best(plan, splits);
    expect_true_bound(truth, solve(grid, problem, {.algorithm = Algorithm::paper, .iterations = 50}), splits);
  }
  EXPECT_GT(feasible, 2000);
  EXPECT_GT(infeasible, 500);
}

TEST(BruteForce, AgreesOnTheAlternatives) {
  std::size_t longest = 0;
  for (int seed = 0; seed < 600; ++seed) {
    SCOPED_TRACE(seed);
    const auto [grid, problem] = small_problem(seed);
    const BruteForce truth(grid, problem);
    std::vector<Score> splits = truth.all_splits();
    std::ranges::sort(splits, {}, [](const Score& split) { return std::pair(split.branches, split.imbalance_mw); });
    std::vector<Score> front;
    for (const Score& split : splits) {
      if (front.empty() || split.imbalance_mw < front.back().imbalance_mw - 1e-6) front.push_back(split);
    }
    const Plan plan = solve(grid, problem, {.tolerance_mw = 0, .alternatives = true});
    ASSERT_EQ(plan.alternatives.size(), front.size());
    for (std::size_t place = 0; place < front.size(); ++place) {
      expect_true_figures(truth, plan.alternatives[place]);
      EXPECT_EQ(std::ssize(plan.alternatives[place].tripped), front[place].branches);
      EXPECT_NEAR(plan.alternatives[place].imbalance_mw, front[place].imbalance_mw, 1e-6);
    }
    longest = std::max(longest, front.size());
  }
  EXPECT_GE(longest, 4U);
}

// solve() seldom needs the backtracking, so it is tried here alone, on graphs that nothing has reduced.
TEST(BruteForce, AgreesWithBacktrackingOnWhetherASplitExists) {
  for (int seed = 0; seed < 1000; ++seed) {
    auto [grid, problem] = small_problem(seed);
    problem = {problem.groups};
    const BacktrackingResult result = backtrack_for_split(build_graph(weigh_buses(grid, problem)).graph, 1 << 24);
    const bool has_split = !BruteForce(grid, problem).all_splits().empty();
    ASSERT_EQ(result.split.has_value(), has_split) << seed;
    ASSERT_EQ(result.proved_impossible, !has_split) << seed;
  }
}

}  // namespace
}  // namespace gridsplit
