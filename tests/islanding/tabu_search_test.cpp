#include "islanding/search/tabu_search.hpp"

#include <gtest/gtest.h>

#include "grid/disjoint_sets.hpp"
#include "islanding/model/bus_graph.hpp"
#include "islanding/search/perturbation.hpp"
#include "islanding/start/first_split.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

// Two pinned nodes, 0 and 1, and free nodes that each touch both and start in island 0.
Labels labels_after(const std::vector<double>& weights_mw, int tenure, int iterations) {
  Labels pins = {0, 1};
  std::vector<Edge> edges;
  for (Node node = 2; node < std::ssize(weights_mw); ++node) {
    pins.push_back(no_label);
    edges.insert(edges.end(), {{0, node, 1}, {1, node, 1}});
  }
  const Graph graph(2, weights_mw, pins, edges);
  Labels first_split(pins.size(), 0);
  first_split[1] = 1;
  Budget budget({}, {.iterations = iterations});
  Random random(1);
  SearchState state(graph, first_split, {}, budget, random);
  TabuSearch(state, tenure).run_until_spent();
  return state.partition().labels();
}

TEST(TabuSearch, KeepsAMovedNodeInPlaceForTheTenure) {
  const std::vector<double> balanced = {-5, 0, 5};
  EXPECT_EQ(labels_after(balanced, 3, 1), (Labels{0, 1, 1}));
  EXPECT_EQ(labels_after(balanced, 3, 4), (Labels{0, 1, 1}));
  EXPECT_EQ(labels_after(balanced, 3, 5), (Labels{0, 1, 0}));
}

TEST(TabuSearch, BreaksATabuToReachANewBest) {
  // Island 0 starts 13 MW over. It gives away 10, then 6, then 7 (now 10 under), and takes the 10 back.
  const std::vector<double> weights_mw = {-10, -13, 10, 6, 7};
  EXPECT_EQ(labels_after(weights_mw, 100, 3), (Labels{0, 1, 1, 1, 1}));
  EXPECT_EQ(labels_after(weights_mw, 100, 4), (Labels{0, 1, 0, 1, 1}));
}

int count_pieces(const Graph& graph, const Labels& labels) {
  DisjointSets sets(graph.size());
  int pieces = graph.size();
  for (Node node = 0; node < graph.size(); ++node) {
    for (const Arc arc : graph.arcs(node)) {
      if (labels[node] != labels[arc.head] || sets.find(node) == sets.find(arc.head)) continue;
      sets.join(node, arc.head);
      --pieces;
    }
  }
  return pieces;
}

void expect_valid_and_up_to_date(const Partition& partition) {
  const Graph& graph = partition.graph();
  ASSERT_EQ(count_pieces(graph, partition.labels()), graph.group_count());
  const Partition afresh(graph, partition.labels());
  ASSERT_NEAR(partition.imbalance_mw(), afresh.imbalance_mw(), 1e-6);
  ASSERT_EQ(partition.cut_branches(), afresh.cut_branches());
  for (Node node = 0; node < graph.size(); ++node) {
    ASSERT_EQ(partition.boundary().contains(node), afresh.boundary().contains(node));
    ASSERT_TRUE(!graph.is_pinned(node) || partition.label(node) == graph.pin(node));
  }
}

// solve() verifies only the split that it returns; this checks all those on the way.
TEST(TabuSearch, EveryPerturbationAndRepairLeavesAValidSplit) {
  int perturbed = 0;
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Grid grid = random_grid(random, 30 + 3 * seed, 20 + seed);
    const Graph graph = build_graph(weigh_buses(grid, {grown_groups(random, grid, 2 + seed % 5)})).graph;
    Budget budget({}, {});
    SearchState state(graph, route_first_split(graph, random, 1 << 24).value(), {}, budget, random);
    state.branch_price_mw = 20;
    Perturbation perturbation(state);
    TabuSearch tabu_search(state, 7);
    for (int round = 0; round < 200; ++round, state.commit()) {
      if (!perturbation.apply()) {
        state.undo();
        continue;
      }
      ++perturbed;
      ASSERT_NO_FATAL_FAILURE(expect_valid_and_up_to_date(state.partition()));
      const double perturbed_mw = state.cost_mw();
      tabu_search.descend_near_moves(4, unlimited);
      ASSERT_NO_FATAL_FAILURE(expect_valid_and_up_to_date(state.partition()));
      ASSERT_LE(state.cost_mw(), perturbed_mw + 1e-6);
    }
  }
  EXPECT_GT(perturbed, 4000);
}

}  // namespace
}  // namespace gridsplit
