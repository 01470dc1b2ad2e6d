#pragma once

#include <vector>

#include "islanding/rerouting/gates.hpp"
#include "islanding/rerouting/surplus_set.hpp"
#include "islanding/search/search_state.hpp"
#include "islanding/start/group_trees.hpp"

namespace gridsplit {

/// Routes all the groups' trees afresh, so that the islands with a surplus can reach as much load as possible. This
/// finds splits that differ from the present one in several long paths at once, which no local change would.
///
/// The other groups' trees avoid load, but cannot see how much they wall off. So the islands with a surplus bid for the
/// nodes that they would like to cross. The bids become tolls, until each tree either goes round or is worth its toll.
/// Trees that share a node are parted by a rising price, as in the first split.
class TollRouting {
 public:
  /// The graph may have up to SurplusSetFinder::max_islands groups.
  explicit TollRouting(SearchState& state);

  /// Starts from the state's surpluses, and ends early at `enough_mw`. Returns the estimated imbalance of the best
  /// trees, or `unlimited` if they always overlapped.
  double route(double enough_mw);

  /// With the best trees, the islands that are left with the most surplus, or the least room to spare.
  [[nodiscard]] IslandBits tightest_islands() const { return best_.islands; }
  /// In the state's present split.
  [[nodiscard]] IslandBits islands_without_deficit() const;

  /// A split around the best trees, in which the given islands have all that they can reach.
  const Labels& split(IslandBits first);

 private:
  void negotiate(IslandBits from_scratch, double enough_mw);
  void reset_prices();
  void set_surplus_islands(IslandBits islands);
  void reroute_trees(IslandBits from_scratch);
  void reroute(Label group, bool from_scratch);
  bool raise_shared_prices();
  void label_trees();
  bool raise_tolls();
  [[nodiscard]] Label next_to_grow(IslandBits first) const;
  void grow(Label island, Node node);

  struct NodePrices {
    float base_mw = 0;     // Random, so that each call finds other trees.
    float load_mw = 0;     // The imbalance that a tree with a deficit adds by taking it.
    float sharing_mw = 0;  // Rises while trees share it.
    bool is_gate = false;
  };

  struct Growth {
    std::vector<Node> queue;
    std::size_t done = 0;
    double surplus_mw = 0;
  };

  SearchState& state_;
  const Graph& graph_;
  GroupTrees trees_;
  SurplusSetFinder surplus_sets_;
  GateFinder gates_;
  std::vector<NodePrices> prices_;
  std::vector<float> tolls_mw_;
  float overlap_price_mw_ = 0;
  IslandBits with_surplus_ = 0;
  IslandBits avoiding_load_ = 0;  // Those that have had a deficit in any round.
  Labels tree_of_;
  Labels best_tree_of_;
  Labels split_;
  SurplusSetFinder::Result best_;
  std::vector<Growth> growths_;
};

}  // namespace gridsplit
