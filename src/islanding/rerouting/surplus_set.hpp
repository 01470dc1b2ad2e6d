#pragma once

#include <cstdint>
#include <vector>

#include "islanding/model/graph.hpp"

namespace gridsplit {

/// Some of the islands, one bit each.
using IslandBits = std::uint32_t;

inline bool has_island(IslandBits islands, Label island) { return (islands >> island & 1U) != 0; }

/// Estimates the least imbalance that the groups' trees allow, without dividing the rest of the graph. Each region
/// between the trees may be shared at will among the trees that touch it. The imbalance then comes from the set of
/// islands that is left with the most surplus after taking all the load that it can reach.
class SurplusSetFinder {
 public:
  /// It tries every set of islands.
  static constexpr int max_islands = 10;

  explicit SurplusSetFinder(const Graph& graph);

  struct Result {
    IslandBits islands = 0;
    double imbalance_mw = 0;  ///< Below 0 if there is room to spare.
  };

  /// `tree_of` has no_label for the nodes in no tree.
  Result find(const Labels& tree_of);

  /// Gives each region that only one tree touches to that tree.
  void label_enclosed_regions(Labels& tree_of);

 private:
  void add_tree_node(Node node, const Labels& tree_of);
  IslandBits add_region(Node start, const Labels& tree_of);
  void add_shared(IslandBits islands, double weight_mw);

  const Graph& graph_;
  // By the set of islands that may share it. Then summed over each set's subsets.
  std::vector<double> generation_mw_;
  std::vector<double> load_mw_;
  std::vector<char> seen_;
  std::vector<Node> region_;
};

}  // namespace gridsplit
