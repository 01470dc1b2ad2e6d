#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "islanding/search/budget.hpp"
#include "islanding/search/partition.hpp"

namespace gridsplit {

/// Tests whether an island is still connected after it has lost nodes, and finds the pieces that are cut off. The seeds
/// are the lost nodes' neighbours. One breadth-first search spreads from the next seed and one from all earlier seeds,
/// in step, until they meet or one runs out of nodes. So a test costs as much as the smaller side, not the whole
/// island.
class PieceFinder {
 public:
  PieceFinder(const Partition& partition, Budget& budget);

  /// Begins a test, in which `without` counts as gone from the island. Every piece must get a seed.
  void start(Label island, Node without = no_node);
  /// Adds a seed. A node that is not in the island is ignored.
  void seed(Node node) {
    if (partition_.label(node) == island_) seeds_.push_back(node);
  }

  enum class Found : std::uint8_t {
    nothing,         ///< All that is left of the island is connected.
    unpinned_piece,  ///< A piece without a pin.
    pinned_piece,    ///< A piece with some of the group's pins, but not all.
  };

  /// Finds the next piece that is cut off from the rest.
  Found next();
  /// The piece that next() has just found.
  [[nodiscard]] std::span<const Node> piece() const { return {probe_.queue.data(), probe_.queue.data() + probe_.size}; }

  /// A whole test: whether the node's group stays connected without it. If so, `leaving` gets the free nodes that are
  /// connected only through it.
  bool can_leave(Node node, std::vector<Node>& leaving);

 private:
  using Stamp = std::int64_t;  // Each search has a new one, so that marks need no clearing.

  struct Search {
    std::vector<Node> queue;
    int size = 0;
    int expanded = 0;
    Stamp stamp = 0;

    [[nodiscard]] bool is_exhausted() const { return expanded == size; }
  };

  void begin(Search& search, Node seed);
  bool expand(Search& search, Stamp other);
  bool searches_meet();
  void merge_probe_into_connected();

  const Partition& partition_;
  const Graph& graph_;
  Budget& budget_;
  std::vector<Stamp> marks_;
  std::vector<Node> seeds_;
  std::size_t seeds_done_ = 0;
  Search connected_;  // From the seeds found to be connected so far.
  Search probe_;      // From the seed under test.
  Stamp first_stamp_ = 0;
  Stamp last_stamp_ = 0;
  Label island_ = no_label;
};

}  // namespace gridsplit
