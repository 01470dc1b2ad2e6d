#include "islanding/start/first_split.hpp"

#include <algorithm>

#include "islanding/start/group_trees.hpp"
#include "platform/interrupt_scope.hpp"

namespace gridsplit {
namespace {

// Spreads the labels breadth first into the unlabelled nodes, wherever `may_take(node, label)` allows.
template <typename MayTake>
void spread_labels(const Graph& graph, Labels& labels, MayTake may_take) {
  std::vector<Node> queue;
  queue.reserve(graph.size());
  for (Node node = 0; node < graph.size(); ++node) {
    if (labels[node] != no_label) queue.push_back(node);
  }
  for (std::size_t done = 0; done < queue.size(); ++done) {
    for (const Arc arc : graph.arcs(queue[done])) {
      if (labels[arc.head] != no_label || !may_take(arc.head, labels[queue[done]])) continue;
      labels[arc.head] = labels[queue[done]];
      queue.push_back(arc.head);
    }
  }
}

// Finds a tree for each group such that no two share a node. Trees built one after another could wall a group in. So
// they may overlap at first, and a shared node's price rises until all trees but one avoid it. This is negotiated
// routing, as in McMurchie and Ebeling's PathFinder (1995).
class TreeRouter {
 public:
  TreeRouter(const Graph& graph, Random& random, const Labels& earlier)
      : graph_(graph),
        random_(random),
        earlier_(earlier),
        nearest_group_(earlier.empty() ? graph.pins() : earlier),
        trees_(graph, nearest_group_),
        price_(graph.size()) {
    attach_nearest(graph, nearest_group_);
    for (float& price : price_) price = 1 + static_cast<float>(random.fraction());
  }

  std::optional<Labels> route(std::int64_t max_work) {
    for (int round = 0; trees_.work() + scanning_work_ < max_work; ++round) {
      platform::throw_if_interrupted();
      for (Label group = 0; group < graph_.group_count(); ++group) {
        if (round == 0 || trees_.overlaps(group)) reroute(group, (round + 1) % rounds_per_fresh_start == 0);
      }
      if (!raise_shared_prices()) return labels();
    }
    return std::nullopt;
  }

 private:
  // A tree usually keeps its unshared nodes, which is quick. Now and then it is routed anew, in case those are the
  // obstacle.
  static constexpr int rounds_per_fresh_start = 32;
  // A node costs this many times more if another group is nearer to it, which keeps the trees out of each other's way.
  static constexpr float nearer_group_factor = 2;
  // Each other tree on a node adds this multiple of its price. More avoids overlaps sooner, but by longer detours.
  static constexpr float overlap_factor = 4;
  // In each round a shared node's price rises by a random share of: the base rise plus half the price. The second part
  // is capped, so that prices do not overflow.
  static constexpr float base_price_rise = 4;
  static constexpr float max_proportional_price_rise = 1e4F;
  // Scanning the prices is cheaper than the node visits that count as work.
  static constexpr int prices_scanned_per_work = 8;

  // Returns whether any node is shared.
  bool raise_shared_prices() {
    bool is_any_shared = false;
    for (Node node = 0; node < graph_.size(); ++node) {
      if (trees_.trees_on(node) < 2) continue;
      is_any_shared = true;
      price_[node] += static_cast<float>(random_.fraction()) *
                      (base_price_rise + std::min(price_[node] / 2, max_proportional_price_rise));
    }
    scanning_work_ += graph_.size() / prices_scanned_per_work + 1;
    return is_any_shared;
  }

  void reroute(Label group, bool from_scratch) {
    const auto cost = [&](Node node) {
      return price_[node] * (nearest_group_[node] == group ? 1 : nearer_group_factor) *
             (1 + overlap_factor * static_cast<float>(trees_.trees_on(node)));
    };
    trees_.reroute(
        group, [&](Node /*node*/) { return from_scratch; }, cost,
        [](Node /*tail*/, const Arc& /*arc*/) { return 0.F; });
  }

  [[nodiscard]] Labels labels() const {
    Labels labels(graph_.size(), no_label);
    for (Label group = 0; group < graph_.group_count(); ++group) {
      for (const Node node : trees_.tree(group)) labels[node] = group;
    }
    if (!earlier_.empty())
      spread_labels(graph_, labels, [&](Node node, Label label) { return earlier_[node] == label; });
    attach_nearest(graph_, labels);
    return labels;
  }

  const Graph& graph_;
  Random& random_;
  const Labels& earlier_;
  Labels nearest_group_;
  GroupTrees trees_;
  std::vector<float> price_;
  std::int64_t scanning_work_ = 0;
};

}  // namespace

void attach_nearest(const Graph& graph, Labels& labels) {
  spread_labels(graph, labels, [](Node /*node*/, Label /*label*/) { return true; });
}

std::optional<Labels> route_first_split(const Graph& graph, Random& random, std::int64_t max_work,
                                        const Labels& earlier) {
  return TreeRouter(graph, random, earlier).route(max_work);
}

}  // namespace gridsplit
