#include "islanding/model/junction_graph.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gridsplit {
namespace {

// In mean weights. Slack stands for any shift within a range, and a heavy node would leave a wide hole in that range.
constexpr double heaviest_chain_node = 8;

bool lies_in_chain(const Graph& graph, Node node, double max_weight_mw) {
  const std::span<const Arc> arcs = graph.arcs(node);
  return arcs.size() == 2 && !graph.is_pinned(node) && arcs[0].branches == arcs[1].branches &&
         arcs[0].cut_cost_mw == arcs[1].cut_cost_mw && std::abs(graph.weight_mw(node)) <= max_weight_mw;
}

}  // namespace

JunctionGraph::JunctionGraph(const Graph& full)
    : full_(full), junction_of_node_(full.size(), no_node), graph_(contract_chains()) {}

Graph JunctionGraph::contract_chains() {
  const double max_weight_mw = heaviest_chain_node * full_.mean_free_weight_mw();
  junctions_.resize(full_.size());
  Node count = 0;
  for (Node node = 0; node < full_.size(); ++node) {
    junctions_[count] = node;
    count += static_cast<Node>(!lies_in_chain(full_, node, max_weight_mw));
  }
  junctions_.resize(count);
  std::vector<double> weights_mw(count);
  Labels pins(count);
  for (Node junction = 0; junction < count; ++junction) {
    junction_of_node_[junctions_[junction]] = junction;
    weights_mw[junction] = full_.weight_mw(junctions_[junction]);
    pins[junction] = full_.pin(junctions_[junction]);
  }
  std::vector<Edge> edges;
  edges.reserve(full_.arc_count() / 2);
  chains_.reserve(full_.size() - count);
  chain_nodes_.reserve(full_.size() - count);
  for (Node junction = 0; junction < count; ++junction) {
    for (const Arc& arc : full_.arcs(junctions_[junction])) {
      // A chain that was walked from its other end leads back to this junction, and so is passed over.
      const Node other = junction_of_node_[arc.head];
      if (other == no_node) edges.push_back(walk_chain(junction, arc, weights_mw));
      if (other > junction) edges.push_back({junction, other, arc.branches, arc.cut_cost_mw});
    }
  }
  return {full_.group_count(), std::move(weights_mw), std::move(pins), edges};
}

// Lists the chain that starts with this arc, gives its weight to its ends, and returns the edge that stands for it.
Edge JunctionGraph::walk_chain(Node first, const Arc& arc, std::vector<double>& weights_mw) {
  Chain chain{.first = first, .start = static_cast<int>(chain_nodes_.size())};
  double sum_mw = 0;
  double least_mw = 0;
  double most_mw = 0;
  Node node = arc.head;
  for (Node previous = junctions_[first]; junction_of_node_[node] == no_node; ++chain.length) {
    chain_nodes_.push_back(node);
    sum_mw += full_.weight_mw(node);
    least_mw = std::min(least_mw, sum_mw);
    most_mw = std::max(most_mw, sum_mw);
    const std::span<const Arc> arcs = full_.arcs(node);
    previous = std::exchange(node, arcs[0].head ^ arcs[1].head ^ previous);
  }
  chain.second = junction_of_node_[node];
  chain.middle_mw = (least_mw + most_mw) / 2;
  chain.slack_mw = static_cast<float>((most_mw - least_mw) / 2);
  for (const Node inner : nodes_of(chain)) junction_of_node_[inner] = chain.second;
  weights_mw[first] += chain.middle_mw;
  weights_mw[chain.second] += sum_mw - chain.middle_mw;
  chains_.push_back(chain);
  return {first, chain.second, arc.branches, arc.cut_cost_mw, chain.slack_mw};
}

Labels JunctionGraph::of_junctions(const Labels& full_labels) const {
  Labels labels;
  if (!full_labels.empty()) copy_junctions(full_labels, labels);
  return labels;
}

void JunctionGraph::copy_junctions(const Labels& full_labels, Labels& labels) const {
  labels.resize(junctions_.size());
  std::ranges::transform(junctions_, labels.begin(), [&](Node node) { return full_labels[node]; });
}

void JunctionGraph::expand(const Labels& labels, Labels& full_labels) const {
  full_labels.resize(junction_of_node_.size());
  std::ranges::transform(junction_of_node_, full_labels.begin(), [&](Node junction) { return labels[junction]; });
}

Labels JunctionGraph::expanded_near(const Labels& labels, const Labels& earlier) const {
  Labels full_labels;
  expand(labels, full_labels);
  for (const Chain& chain : chains_) {
    const Label island = labels[chain.first];
    if (island == labels[chain.second]) continue;
    const std::span<const Node> nodes = nodes_of(chain);
    for (int place = 0; place < chain.length; ++place) {
      if (earlier.empty() ? place >= chain.length / 2 : earlier[nodes[place]] != island) break;
      full_labels[nodes[place]] = island;
    }
  }
  return full_labels;
}

}  // namespace gridsplit
