#include <gtest/gtest.h>

#include <cmath>

#include "grid/disjoint_sets.hpp"
#include "islanding/model/reduction.hpp"
#include "islanding/rerouting/toll_routing.hpp"
#include "islanding/search/cut_placer.hpp"
#include "islanding/search/perturbation.hpp"
#include "islanding/search/single_moves.hpp"
#include "islanding/start/first_split.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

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
  ASSERT_EQ(partition.cut_branches(), afresh.cut_branches());
  for (Node node = 0; node < graph.size(); ++node) {
    ASSERT_EQ(partition.boundary().contains(node), afresh.boundary().contains(node));
    ASSERT_TRUE(!graph.is_pinned(node) || partition.label(node) == graph.pin(node));
  }
  for (Label island = 0; island < graph.group_count(); ++island) {
    double shifted_mw = 0;
    for (Label other = 0; other < graph.group_count(); ++other) {
      if (other == island) continue;
      ASSERT_LE(std::abs(partition.shifted_mw(island, other)), afresh.slack_mw(island, other) + 1e-6);
      shifted_mw += partition.shifted_mw(island, other);
    }
    ASSERT_NEAR(partition.surplus_mw(island), afresh.surplus_mw(island) + shifted_mw, 1e-6);
  }
}

// A sparse grid, which has many chains.
Graph random_reduced_graph(Random& random, int buses, int groups) {
  const Grid grid = random_grid(random, buses, buses / 3);
  return reduce(build_graph(weigh_buses(grid, {grown_groups(random, grid, groups)}))).value().graph;
}

// solve() verifies only the split that it returns; this checks all those on the way.
TEST(Annealing, EveryKindOfMoveLeavesAValidSplit) {
  int changes = 0;
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Graph full = random_reduced_graph(random, 60 + 6 * seed, 2 + seed % 5);
    const JunctionGraph junctions(full);
    const Graph& graph = junctions.graph();
    Budget budget({}, {});
    SearchState state(graph, route_first_split(graph, random, 1 << 24).value(), budget, random);
    if (state.partition().boundary().empty()) continue;
    state.set_branch_price(20);
    state.temperature_mw = 50;
    state.is_walled_in = seed % 2 == 0;
    Perturbation perturbation(state);
    SingleMoves single_moves(state, 7);
    for (int round = 0; round < 150; ++round) {
      if (round % 3 == 0 ? perturbation.push_corridor() : perturbation.apply()) {
        ++changes;
        ASSERT_NO_FATAL_FAILURE(expect_valid_and_up_to_date(state.partition()));
        single_moves.repair();
      } else {
        state.undo();
      }
      state.commit();
      single_moves.try_random();
      ASSERT_NO_FATAL_FAILURE(expect_valid_and_up_to_date(state.partition()));
    }
    if (TollRouting routing(state); routing.route(0) < unlimited) {
      state.adopt(routing.split(routing.tightest_islands()));
      ASSERT_NO_FATAL_FAILURE(expect_valid_and_up_to_date(state.partition()));
    }
  }
  EXPECT_GT(changes, 3000);
}

// Two pins with rows of loads between them, each of which must be cut once.
TEST(CutPlacer, FindsTheBestPlacesBetweenTwoIslands) {
  for (int seed = 0; seed < 100; ++seed) {
    Random random(seed);
    const double generation_mw = 400 * random.fraction();
    std::vector<double> weights_mw = {generation_mw, 200};
    std::vector<Edge> edges;
    std::vector<double> first_surpluses_mw = {generation_mw};
    double total_mw = generation_mw + 200;
    for (int row = 0; row < 4; ++row) {
      const std::vector<double> before_mw = first_surpluses_mw;
      double taken_mw = 0;
      Node last = 0;
      for (int length = 1 + random.below(3); length > 0; --length) {
        edges.push_back({last, static_cast<Node>(weights_mw.size()), 1});
        last = edges.back().second;
        taken_mw += weights_mw.emplace_back(20 - 100 * random.fraction());
        for (const double surplus_mw : before_mw) first_surpluses_mw.push_back(surplus_mw + taken_mw);
      }
      edges.push_back({last, 1, 1});
      total_mw += taken_mw;
    }
    double least_mw = unlimited;
    for (const double surplus_mw : first_surpluses_mw)
      least_mw = std::min(least_mw, std::abs(surplus_mw) + std::abs(total_mw - surplus_mw));

    Labels pins = {0, 1};
    pins.resize(weights_mw.size(), no_label);
    const Graph full(2, weights_mw, pins, edges);
    const JunctionGraph junctions(full);
    ASSERT_EQ(junctions.graph().size(), 2);
    Budget budget({}, {});
    CutPlacer placer(junctions, 0, budget);
    const Labels labels = {0, 1};
    EXPECT_NEAR(placer.place(labels, Partition(junctions.graph(), labels).surpluses_mw()), least_mw, 1e-3) << seed;
    const Partition placed(full, placer.full_labels(labels));
    EXPECT_NEAR(placed.imbalance_mw(), least_mw, 1e-3);
    EXPECT_EQ(placed.cut_branches(), 4);
  }
}

// Group 2 (nodes 1 and 2) can connect through node 3, or the long way round through 5 to 8. Only through node 3 can
// group 1 reach the load at node 4, which group 2 also touches.
TEST(TollRouting, SendsATreeTheLongWayRoundToOpenAGate) {
  const Graph graph(
      2, {100, 0, 0, 0, -100, 0, 0, 0, 0}, {0, 1, 1, -1, -1, -1, -1, -1, -1},
      {{0, 3, 1}, {1, 3, 1}, {3, 2, 1}, {3, 4, 1}, {4, 2, 1}, {1, 5, 1}, {5, 6, 1}, {6, 7, 1}, {7, 8, 1}, {8, 2, 1}});
  Budget budget({}, {});
  Random random(1);
  SearchState state(graph, {0, 1, 1, 1, 1, 1, 1, 1, 1}, budget, random);
  TollRouting routing(state);
  EXPECT_DOUBLE_EQ(routing.route(0), 0);
  EXPECT_EQ(routing.split(routing.tightest_islands()), (Labels{0, 1, 1, 0, 0, 1, 1, 1, 1}));
}

}  // namespace
}  // namespace gridsplit
