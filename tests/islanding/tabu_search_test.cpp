#include "islanding/paper/tabu_search.hpp"

#include <gtest/gtest.h>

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
  BestSplits best_splits({}, graph.size(), budget);
  TabuSearch search(graph, first_split, tenure, budget);
  search.run_until_spent(best_splits);
  return search.partition().labels();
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

}  // namespace
}  // namespace gridsplit
