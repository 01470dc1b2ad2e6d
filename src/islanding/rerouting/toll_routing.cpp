#include "islanding/rerouting/toll_routing.hpp"

#include <algorithm>

#include "islanding/search/best_splits.hpp"

namespace gridsplit {
namespace {

// The tolls mostly settle within five rounds. Parting crowded trees can take longer.
constexpr int max_toll_rounds = 30;
constexpr int max_rounds_without_gain = 3;
// The first pass learns which islands have a surplus. The second starts the other trees afresh, without the tolls of
// its wrong guesses.
constexpr int toll_passes = 2;
// A pass that is cut off gains nothing, so the second starts only within this share of the budget's stage.
constexpr double latest_pass_share = 0.5;
// Prices, in typical weights. A node without load costs little, so that long ways round are open.
constexpr double base_node_price = 0.02;
// What a tree with a surplus pays on top for a node without load, so that it leaves those to the other trees. Such a
// node has less than the second figure.
constexpr double unloaded_node_price = 0.05;
constexpr double unloaded_node_weight = 0.1;
constexpr double first_toll = 0.02;
constexpr double first_overlap_price = 2;
// A gate that would gain less than this is not worth routing a tree again.
constexpr double least_gate_profit = 0.2;
// How much a tree with a surplus still heeds load and tolls if it has had a deficit, as it may have one again.
constexpr float aversion_after_deficit = 0.5;
// After a round with overlaps their price grows by this factor, and each shared node's own price by about these shares
// of the two prices.
constexpr double overlap_price_growth = 1.2;
constexpr double sharing_rise_of_overlap_price = 0.5;
constexpr double sharing_rise_of_own_price = 0.2;
// The rough cost of each step, in the node visits that the budget counts.
constexpr int work_per_routed_node = 2;

}  // namespace

TollRouting::TollRouting(SearchState& state)
    : state_(state),
      graph_(state.graph),
      trees_(graph_, graph_.pins()),
      surplus_sets_(graph_),
      gates_(graph_),
      prices_(graph_.size()),
      tolls_mw_(graph_.size()),
      tree_of_(graph_.size()),
      best_tree_of_(graph_.size()),
      split_(graph_.size()),
      growths_(graph_.group_count()) {
  for (Growth& growth : growths_) growth.queue.reserve(graph_.arc_count());
}

void TollRouting::reset_prices() {
  for (Node node = 0; node < graph_.size(); ++node) {
    const double scale_mw = state_.typical_mw * (1 + state_.random.fraction());
    prices_[node] = {.base_mw = static_cast<float>(base_node_price * scale_mw)};
    tolls_mw_[node] = static_cast<float>(first_toll * scale_mw);
  }
  overlap_price_mw_ = static_cast<float>(first_overlap_price * state_.typical_mw);
}

// A node's chains stay open to the islands with a surplus, unless they lead to a pin with a deficit.
void TollRouting::set_surplus_islands(IslandBits islands) {
  with_surplus_ = islands;
  avoiding_load_ |= ~islands;
  for (Node node = 0; node < graph_.size(); ++node) {
    double load_mw = -graph_.weight_mw(node);
    for (const Arc& arc : graph_.arcs(node)) {
      const bool is_closed = graph_.is_pinned(arc.head) && !has_island(islands, graph_.pin(arc.head));
      load_mw += is_closed ? arc.slack_mw : -arc.slack_mw;
    }
    // Each MW of load adds one MW to a deficit, and leaves one more of surplus.
    prices_[node].load_mw = static_cast<float>(2 * std::max(load_mw, 0.0));
  }
  state_.budget.count_work(graph_.size() / 2);
}

void TollRouting::reroute(Label group, bool from_scratch) {
  const bool has_deficit = !has_island(with_surplus_, group);
  const auto is_dropped = [&](Node node) { return from_scratch || (has_deficit && prices_[node].is_gate); };
  if (!trees_.overlaps(group) && std::ranges::none_of(trees_.tree(group), is_dropped)) return;
  const float surplus_aversion = has_island(avoiding_load_, group) ? aversion_after_deficit : 0;
  const float aversion = has_deficit ? 1 : surplus_aversion;
  const auto unloaded_price_mw = static_cast<float>(has_deficit ? 0 : unloaded_node_price * state_.typical_mw);
  const auto unloaded_mw = static_cast<float>(unloaded_node_weight * state_.typical_mw);
  const auto node_cost = [&](Node node) {
    const NodePrices& price = prices_[node];
    return price.base_mw + (price.load_mw < unloaded_mw ? unloaded_price_mw : 0) +
           aversion * (price.load_mw + tolls_mw_[node]) + price.sharing_mw +
           static_cast<float>(trees_.trees_on(node)) * (overlap_price_mw_ + price.sharing_mw / 2);
  };
  // A chain along the path is lost whole, and its load is twice its slack.
  const auto arc_cost = [&](Node tail, const Arc& arc) {
    return graph_.is_pinned(tail) || graph_.is_pinned(arc.head) ? 0 : aversion * 2 * 2 * arc.slack_mw;
  };
  const std::int64_t work_before = trees_.work();
  trees_.reroute(group, is_dropped, node_cost, arc_cost);
  state_.budget.count_iteration();
  state_.budget.count_work(work_per_routed_node * (trees_.work() - work_before));
}

// The islands with a surplus go first, as they lose least by giving way.
void TollRouting::reroute_trees(IslandBits from_scratch) {
  for (const bool has_surplus : {true, false}) {
    for (Label group = 0; group < graph_.group_count() && !state_.budget.spent(); ++group) {
      if (has_island(with_surplus_, group) == has_surplus) reroute(group, has_island(from_scratch, group));
    }
  }
}

// Returns whether any node is shared.
bool TollRouting::raise_shared_prices() {
  bool is_any_shared = false;
  for (Label group = 0; group < graph_.group_count(); ++group) {
    for (const Node node : trees_.tree(group)) {
      if (trees_.trees_on(node) < 2) continue;
      is_any_shared = true;
      float& price_mw = prices_[node].sharing_mw;
      const double rise_mw = sharing_rise_of_overlap_price * overlap_price_mw_ + sharing_rise_of_own_price * price_mw;
      price_mw += static_cast<float>(rise_mw * (state_.random.fraction() + state_.random.fraction()));
    }
  }
  if (is_any_shared) overlap_price_mw_ *= static_cast<float>(overlap_price_growth);
  return is_any_shared;
}

// A shared node counts for the tree with a deficit, so that it shows as a wall.
void TollRouting::label_trees() {
  std::ranges::fill(tree_of_, no_label);
  for (Label group = 0; group < graph_.group_count(); ++group) {
    for (const Node node : trees_.tree(group)) {
      if (tree_of_[node] == no_label || !has_island(with_surplus_, group)) tree_of_[node] = group;
    }
  }
}

// Returns whether there is any gate.
bool TollRouting::raise_tolls() {
  for (NodePrices& price : prices_) price.is_gate = false;
  bool is_any_gate = false;
  for (const GateFinder::Gate gate : gates_.find(tree_of_, with_surplus_, tolls_mw_)) {
    if (gate.profit_mw < least_gate_profit * state_.typical_mw) continue;
    prices_[gate.node].is_gate = is_any_gate = true;
    tolls_mw_[gate.node] += static_cast<float>(gate.profit_mw);
  }
  state_.budget.count_work(graph_.size());
  return is_any_gate;
}

void TollRouting::negotiate(IslandBits from_scratch, double enough_mw) {
  double least_in_pass_mw = unlimited;
  for (int round = 0, rounds_without_gain = 0; round < max_toll_rounds; ++round) {
    reroute_trees(round == 0 ? from_scratch : 0);
    if (state_.budget.spent()) return;
    const bool overlap = raise_shared_prices();
    label_trees();
    const SurplusSetFinder::Result found = surplus_sets_.find(tree_of_);
    state_.budget.count_work(graph_.size());
    if (!overlap) {
      rounds_without_gain =
          found.imbalance_mw < least_in_pass_mw - BestSplits::rounding_mw ? 0 : rounds_without_gain + 1;
      least_in_pass_mw = std::min(least_in_pass_mw, found.imbalance_mw);
    }
    if (least_in_pass_mw < best_.imbalance_mw) {
      best_ = found;
      best_tree_of_ = tree_of_;
    }
    if (best_.imbalance_mw <= enough_mw || rounds_without_gain == max_rounds_without_gain) return;
    if (found.islands != with_surplus_) set_surplus_islands(found.islands);
    if (!raise_tolls() && !overlap) return;
  }
}

IslandBits TollRouting::islands_without_deficit() const {
  IslandBits islands = 0;
  for (Label island = 0; island < graph_.group_count(); ++island) {
    if (state_.marginal_cost(island) > -1) islands |= IslandBits{1} << island;
  }
  return islands;
}

double TollRouting::route(double enough_mw) {
  best_ = {islands_without_deficit(), unlimited};
  for (int pass = 0; pass < toll_passes && best_.imbalance_mw > enough_mw && !state_.budget.spent(); ++pass) {
    reset_prices();
    avoiding_load_ = 0;
    set_surplus_islands(best_.islands);
    negotiate(pass == 0 ? ~IslandBits{0} : ~best_.islands, enough_mw);
    if (state_.budget.share_spent() > latest_pass_share) break;
  }
  return best_.imbalance_mw;
}

// Of the islands that can still grow, the one with the most surplus, or no_label. The `first` go before all others.
Label TollRouting::next_to_grow(IslandBits first) const {
  const auto rank = [&](Label island) { return std::pair(has_island(first, island), growths_[island].surplus_mw); };
  Label best = no_label;
  for (Label island = 0; island < graph_.group_count(); ++island) {
    if (growths_[island].done == growths_[island].queue.size()) continue;
    if (best == no_label || rank(island) > rank(best)) best = island;
  }
  return best;
}

void TollRouting::grow(Label island, Node node) {
  split_[node] = island;
  growths_[island].surplus_mw += graph_.weight_mw(node);
  for (const Arc& arc : graph_.arcs(node)) {
    if (split_[arc.head] == no_label) growths_[island].queue.push_back(arc.head);
  }
}

const Labels& TollRouting::split(IslandBits first) {
  split_ = best_tree_of_;
  surplus_sets_.label_enclosed_regions(split_);
  for (Growth& growth : growths_) {
    growth.queue.clear();
    growth.done = 0;
    growth.surplus_mw = 0;
  }
  for (Node node = 0; node < graph_.size(); ++node) {
    if (split_[node] != no_label) grow(split_[node], node);
  }
  for (Label island = next_to_grow(first); island != no_label; island = next_to_grow(first)) {
    const Node node = growths_[island].queue[growths_[island].done++];
    if (split_[node] == no_label) grow(island, node);
  }
  state_.budget.count_work(graph_.size());
  return split_;
}

}  // namespace gridsplit
