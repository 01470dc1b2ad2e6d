#pragma once

#include <span>
#include <vector>

#include "islanding/model/graph.hpp"

namespace gridsplit {

/// A graph without its chains. A chain is a row of free nodes that each have two neighbours, as along a line that feeds
/// one substation after another; the other nodes are junctions. A chain between junctions of one island belongs to that
/// island. Between two islands it is cut once, and the place changes only their surpluses. So a search can decide on
/// the junctions alone, which are a third of a typical grid's nodes, and leave the places until afterwards.
///
/// A chain becomes an arc. Its weight goes to the junctions at its ends, as if it were cut at the middle of the range
/// that its places span, and half that range is the arc's slack.
class JunctionGraph {
 public:
  struct Chain {
    Node first;  ///< The junctions at its ends.
    Node second;
    int start;  ///< Where its nodes begin in the list of all chains' nodes.
    int length;
    double middle_mw;  ///< The part of its weight that `first` has been given.
    float slack_mw;
  };

  /// A node that is much heavier than most stays a junction, as does one whose two arcs differ in branches or cost.
  explicit JunctionGraph(const Graph& full);

  [[nodiscard]] const Graph& full() const { return full_; }
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] std::span<const Chain> chains() const { return chains_; }
  /// From the side of `first`.
  [[nodiscard]] std::span<const Node> nodes_of(const Chain& chain) const {
    return std::span(chain_nodes_).subspan(chain.start, chain.length);
  }

  /// The junctions' part of labels of the full graph, which may be empty.
  [[nodiscard]] Labels of_junctions(const Labels& full_labels) const;
  void copy_junctions(const Labels& full_labels, Labels& labels) const;
  /// Labels the full graph. Each chain goes whole to the island of its second junction.
  void expand(const Labels& labels, Labels& full_labels) const;
  /// Labels the full graph. Chains are cut where the `earlier` labels of the full graph cut them, or else half way.
  [[nodiscard]] Labels expanded_near(const Labels& labels, const Labels& earlier) const;

 private:
  Graph contract_chains();
  Edge walk_chain(Node first, const Arc& arc, std::vector<double>& weights_mw);

  const Graph& full_;
  std::vector<Node> junctions_;         // Their nodes in the full graph.
  std::vector<Node> junction_of_node_;  // For a chain's node, its second junction.
  std::vector<Chain> chains_;
  std::vector<Node> chain_nodes_;
  Graph graph_;
};

}  // namespace gridsplit
