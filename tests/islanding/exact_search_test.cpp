#include "islanding/proof/exact_search.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "islanding/bounds/branch_and_bound.hpp"
#include "islanding/proof/fine_balance.hpp"
#include "islanding/proof/learning_search.hpp"

namespace gridsplit {
namespace {

// The imbalance of the labels, or infinity unless they are a valid split. It uses none of the search's code.
double true_imbalance_mw(const Graph& graph, const Labels& labels) {
  std::vector<char> is_reached(graph.size());
  std::vector<Node> pending;
  double imbalance_mw = 0;
  for (Label group = 0; group < graph.group_count(); ++group) {
    pending.assign(1, static_cast<Node>(std::ranges::find(graph.pins(), group) - graph.pins().begin()));
    double surplus_mw = 0;
    while (!pending.empty()) {
      const Node node = pending.back();
      pending.pop_back();
      if (labels[node] != group || is_reached[node]) continue;
      if (graph.is_pinned(node) && graph.pin(node) != group) return unlimited;
      is_reached[node] = 1;
      surplus_mw += graph.weight_mw(node);
      for (const Arc arc : graph.arcs(node)) pending.push_back(arc.head);
    }
    imbalance_mw += std::abs(surplus_mw);
  }
  return std::ranges::count(is_reached, 0) == 0 ? imbalance_mw : unlimited;
}

// Counts through all labellings of the free nodes.
double least_true_imbalance_mw(const Graph& graph) {
  Labels labels = graph.pins();
  std::ranges::replace(labels, no_label, Label{0});
  double least_mw = unlimited;
  for (Node node = 0; node < graph.size();) {
    least_mw = std::min(least_mw, true_imbalance_mw(graph, labels));
    for (node = 0; node < graph.size(); ++node) {
      if (graph.is_pinned(node)) continue;
      labels[node] = static_cast<Label>((labels[node] + 1) % graph.group_count());
      if (labels[node] != 0) break;
    }
  }
  return least_mw;
}

// A graph that nothing has reduced, and a valid split of it.
struct PlantedSplit {
  Graph graph;
  Labels labels;
};

// Each node hangs on an earlier one of its island, and further edges go anywhere. Weights tie, and need not sum to
// zero.
PlantedSplit planted_split(Random& random, int group_count, int free_count, int extra_pins) {
  const int size = group_count + extra_pins + free_count;
  Labels labels;
  std::vector<double> weights_mw;
  std::vector<Edge> edges;
  const int spread_mw = random.below(2) == 0 ? 5 : 1000;
  for (Node node = 0; node < size; ++node) {
    if (node >= group_count) edges.push_back({node, random.below(node), 1 + random.below(2)});
    labels.push_back(node < group_count ? static_cast<Label>(node) : labels[edges.back().second]);
    weights_mw.push_back(random.below(4) == 0 ? 0 : 0.1 * (random.below(2 * spread_mw + 1) - spread_mw));
  }
  for (int extra = random.below(2 * size); extra > 0; --extra)
    edges.push_back({random.below(size), random.below(size), 1});
  Labels pins = labels;
  while (std::ranges::count(pins, no_label) < free_count)
    pins[group_count + random.below(size - group_count)] = no_label;
  return {Graph(group_count, weights_mw, pins, edges), labels};
}

// With up to eight groups, of which not every side is watched from the start.
PlantedSplit small_planted_split(int seed) {
  Random random(seed);
  const int group_count = seed % 8 == 0 ? 7 + random.below(2) : 2 + random.below(3);
  const int free_count = static_cast<int>(std::log(7000) / std::log(group_count));
  return planted_split(random, group_count, free_count, random.below(6));
}

// Returns the last imbalance found before the proof that there is no lower one. It pauses often, as the real search
// does.
double descend_to_proof(const Graph& graph) {
  Budget budget(Stopwatch(), {});
  LearningSearch search(graph);
  for (double least_mw = unlimited;;) {
    const auto result = search.find_below(least_mw - BestSplits::rounding_mw, budget, budget.work() + 50);
    if (result == LearningSearch::Result::none_exists) return least_mw;
    if (result == LearningSearch::Result::unfinished) continue;
    const double found_mw = true_imbalance_mw(graph, search.split());
    if (found_mw >= least_mw) return -1;
    least_mw = found_mw;
  }
}

TEST(LearningSearch, FindsAndProvesWhatBruteForceDoes) {
  for (int seed = 0; seed < 300; ++seed) {
    const Graph graph = small_planted_split(seed).graph;
    ASSERT_NEAR(descend_to_proof(graph), least_true_imbalance_mw(graph), 1e-6) << seed;
  }
}

// Two odd pins, and even weights that both can take. The parity is beyond any clause, so the proof takes thousands of
// conflicts, with restarts and forgetting. A third group is one node that stands apart.
Graph parity_graph(int free_count, double lone_mw) {
  Random random(1);
  std::vector<double> weights_mw = {1, 1};
  Labels pins = {0, 1};
  std::vector<Edge> edges;
  for (Node node = 2; node < 2 + free_count; ++node) {
    weights_mw.push_back(-2.0 * (100 + random.below(100)));
    weights_mw[node % 2] -= weights_mw.back();
    pins.push_back(no_label);
    edges.insert(edges.end(), {{node, 0, 1}, {node, 1, 1}});
  }
  weights_mw[1] -= 2;
  weights_mw.push_back(lone_mw);
  pins.push_back(2);
  return {3, weights_mw, pins, edges};
}

TEST(LearningSearch, EndsALongProof) { EXPECT_EQ(descend_to_proof(parity_graph(17, 0)), 2); }

struct ExactOutcome {
  double bound_mw;
  double least_mw;
};

ExactOutcome search_planted(const PlantedSplit& planted, double tolerance_mw, const BudgetLimits& limits) {
  Budget budget(Stopwatch(), limits);
  BestSplits best_splits({.tolerance_mw = tolerance_mw}, planted.graph.size(), budget);
  best_splits.offer(planted.labels, true_imbalance_mw(planted.graph, planted.labels), 1000);
  Random random(1);
  search_exactly(planted.graph, planted.labels, best_splits, budget, random);
  for (const Split& split : best_splits.front()) {
    EXPECT_NEAR(split.objective_mw, true_imbalance_mw(planted.graph, split.labels), 1e-9);
  }
  return {best_splits.goal().bound_mw, best_splits.least_objective_mw()};
}

TEST(ExactSearch, ClosesTheGapToTheTolerance) {
  for (int seed = 0; seed < 75; ++seed) {
    SCOPED_TRACE(seed);
    const PlantedSplit planted = small_planted_split(seed);
    const double tolerance_mw = seed % 3 * 0.25;
    const ExactOutcome outcome = search_planted(planted, tolerance_mw, {.work = 10'000'000});
    EXPECT_LE(outcome.bound_mw, least_true_imbalance_mw(planted.graph) + 1e-6);
    EXPECT_LE(outcome.least_mw, outcome.bound_mw + tolerance_mw + 1e-6);
  }
}

TEST(ExactSearch, AgreesWithBranchAndBoundBeyondBruteForce) {
  for (int seed = 0; seed < 21; ++seed) {
    Random random(seed);
    const PlantedSplit planted = planted_split(random, 2 + seed % 7, 16, 2 + seed % 9);
    Budget budget(Stopwatch(), {});
    BestSplits truth({}, planted.graph.size(), budget);
    ASSERT_EQ(branch_and_bound(planted.graph, truth, budget), Proof::complete);
    ASSERT_NEAR(descend_to_proof(planted.graph), truth.least_objective_mw(), 1e-6) << seed;
  }
}

PlantedSplit one_sided_parity_split(int free_count, double lone_mw) {
  PlantedSplit planted{parity_graph(free_count, lone_mw), Labels(free_count + 3, 0)};
  planted.labels[1] = 1;
  planted.labels.back() = 2;
  return planted;
}

TEST(ExactSearch, RaisesTheBoundWithoutFinishing) {
  const ExactOutcome outcome = search_planted(one_sided_parity_split(60, 100), 0.01, {.work = 1'000'000});
  EXPECT_EQ(outcome.least_mw, 102);
  EXPECT_GT(outcome.bound_mw, 90);
  EXPECT_LT(outcome.bound_mw, 102);
}

TEST(ExactSearch, ClaimsNothingOnceInterrupted) {
  const std::atomic<bool> interrupt = true;
  const PlantedSplit planted = one_sided_parity_split(60, 0);
  const ExactOutcome outcome = search_planted(planted, 0, {.stop_signals = {&interrupt}});
  EXPECT_EQ(outcome.bound_mw, 0);
  EXPECT_EQ(outcome.least_mw, true_imbalance_mw(planted.graph, planted.labels));
}

TEST(FineBalance, KeepsEverySplitValid) {
  for (int seed = 0; seed < 100; ++seed) {
    Random random(seed);
    auto [graph, labels] = planted_split(random, 2 + seed % 6, 60, 10);
    FineBalance fine_balance(graph, random);
    for (int round = 0; round < 10; ++round) {
      fine_balance.rebalance(labels, 0.1);
      ASSERT_LT(true_imbalance_mw(graph, labels), unlimited) << seed;
    }
  }
}

TEST(FineBalance, FindsTheBestSubsetOfIndependentMoves) {
  auto [graph, labels] = one_sided_parity_split(14, 0);
  Random random(1);
  FineBalance(graph, random).rebalance(labels, 0);
  EXPECT_EQ(true_imbalance_mw(graph, labels), 2);
}

}  // namespace
}  // namespace gridsplit
