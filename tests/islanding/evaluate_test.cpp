#include <gmock/gmock.h>

#include <algorithm>

#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// 1 - 2 = 3 - 4, with a ring 4 - 5 - 6 - 4.
Grid sample() {
  return make_grid({105, -60, -30, 0, -10, 0}, {{1, 2}, {2, 3}, {3, 2}, {3, 4}, {4, 5}, {5, 6}, {6, 4}});
}

TEST(Evaluate, SpreadsLossesOverPositiveLoad) {
  const Plan plan = evaluate(sample(), {{{1}, {4}}}, {{3, 2}});
  ASSERT_EQ(plan.status, Status::feasible);
  EXPECT_THAT(plan.islands[0].buses, ElementsAre(1, 2));
  EXPECT_DOUBLE_EQ(plan.islands[0].losses_mw, 3);
  EXPECT_DOUBLE_EQ(plan.islands[0].surplus_mw, 42);
  EXPECT_DOUBLE_EQ(plan.imbalance_mw, 84);
  EXPECT_DOUBLE_EQ(plan.imbalance_percent, 80);
  ASSERT_EQ(plan.tripped.size(), 2U);
  EXPECT_EQ(std::tie(plan.tripped[1].position, plan.tripped[1].from, plan.tripped[1].circuit), std::tuple(3, 3, "2"));
  EXPECT_TRUE(plan.warnings.empty());
  EXPECT_DOUBLE_EQ(evaluate(sample(), {{{1}, {4}}, Losses::ignore}, {{2, 3}}).imbalance_mw, 85);
}

TEST(Evaluate, WarnsOfASurplusTooLargeForLosses) {
  Grid grid = sample();
  grid.units[0].output_mw = 111;
  EXPECT_THAT(evaluate(grid, {{{1}, {4}}}, {{1, 2}}).warnings, ElementsAre(HasSubstr("11.0 MW above")));
  EXPECT_TRUE(evaluate(grid, {{{1}, {4}}, Losses::ignore}, {{1, 2}}).warnings.empty());
}

TEST(Evaluate, LeavesOutWhatNoGroupReaches) {
  Grid grid = sample();
  grid.branches[3].in_service = false;
  const Plan plan = evaluate(grid, {{{1}, {3}}, Losses::ignore}, {{1, 2}});
  EXPECT_THAT(plan.left_out_buses, ElementsAre(4, 5, 6));
  EXPECT_THAT(plan.warnings, ElementsAre(HasSubstr("buses 4, 5, 6")));
  EXPECT_DOUBLE_EQ(plan.imbalance_mw, 195);
}

TEST(Evaluate, CountsDcLinksAsGenerationThatConnectsNothing) {
  Grid grid = sample();
  grid.dc_links.push_back({.from = {.bus_index = 0, .injection_mw = -41}, .to = {.bus_index = 3, .injection_mw = 40}});
  const Plan plan = evaluate(grid, {{{1}, {4}}, Losses::ignore}, {{2, 3}});
  EXPECT_EQ(plan.status, Status::feasible);
  EXPECT_DOUBLE_EQ(plan.imbalance_mw, 4);
}

TEST(Evaluate, SaysWhyACutIsInvalid) {
  const auto reason = [](const Groups& groups, const std::vector<BranchName>& cut) {
    const Plan plan = evaluate(sample(), {groups}, cut);
    EXPECT_EQ(plan.status, Status::invalid);
    return plan.reason;
  };
  EXPECT_EQ(reason({{1}, {4}}, {{2, 3, "2"}}), "groups 1 and 2 are still connected");
  EXPECT_EQ(reason({{1, 3}, {4}}, {{1, 2}, {3, 4}}), "group 1 is split: bus 3 is not connected to bus 1");
  EXPECT_EQ(reason({{1}, {4}}, {{1, 2}, {3, 4}}), "the cut leaves buses 2, 3 without any group");
}

TEST(Evaluate, ScoresACutWithANeedlessBranchAndSaysSo) {
  const Plan plan = evaluate(sample(), {{{1}, {4}}}, {{1, 2}, {5, 6}});
  EXPECT_DOUBLE_EQ(plan.imbalance_mw, 210);
  EXPECT_EQ(plan.tripped.size(), 2U);
  EXPECT_THAT(plan.warnings, ElementsAre("branch 5-6 need not be tripped: it lies inside island 2"));
}

TEST(Evaluate, RefusesABranchThatIsNotThere) {
  Grid grid = sample();
  grid.branches[6].in_service = false;
  const auto fault = [&](const BranchName& name) {
    return refusal([&] { return evaluate(grid, {{{1}, {4}}}, {name}); });
  };
  EXPECT_EQ(fault({1, 3}), "branch 1-3 does not exist in test");
  EXPECT_EQ(fault({2, 3, "3"}), "branch 2-3:3 does not exist in test");
  EXPECT_EQ(fault({4, 6}), "branch 4-6 is already out of service in test");
}

TEST(Fingerprint, FollowsTheNetworkAndNotTheOperatingPoint) {
  const std::string original = summarise(sample()).fingerprint;
  Grid grid = sample();
  grid.units[0].output_mw = 1;
  grid.buses[1].load_mw = 2;
  grid.buses[0].kind = BusKind::slack;
  std::ranges::reverse(grid.branches);
  EXPECT_EQ(summarise(grid).fingerprint, original);
  grid.branches[0].to_index = 0;
  EXPECT_NE(summarise(grid).fingerprint, original);
  grid = sample();
  grid.branches[2].in_service = false;
  EXPECT_NE(summarise(grid).fingerprint, original);
}

}  // namespace
}  // namespace gridsplit
