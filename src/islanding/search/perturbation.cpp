#include "islanding/search/perturbation.hpp"

#include <algorithm>

namespace gridsplit {
namespace {

// The share of perturbations that are aimed at restoring balance, while it is far off. The rest start anywhere, as the
// way to balance may begin in the wrong direction.
constexpr double max_chance_of_aiming = 0.93;
// An aimed perturbation takes the best of this many random places. More draws aim better, but vary less.
constexpr int max_aiming_draws = 12;
// In typical weights: surpluses beyond this count alike when aiming, so that the largest island does not draw every
// try.
constexpr double large_surplus_in_weights = 2;
// In large surpluses: the imbalance above the target from which aiming has its full chance.
constexpr double imbalance_for_full_aiming = 4;

// The chance that the chain takes one more node. Longer chains cross wider obstacles, but are accepted less often.
constexpr double chance_of_longer_chain = 0.45;
constexpr double chance_of_longer_chain_when_stalled = 0.75;
// A perturbation is given up beyond these limits, which bound the work lost on one that fails.
constexpr int max_reconnections = 3;
constexpr int max_reconnections_when_stalled = 8;
constexpr int max_path_search_steps = 100;

// Each node of a reconnecting path costs these shares of the branch price and the typical weight, to keep the path
// short.
constexpr double path_node_price_share = 0.3;
constexpr double path_node_weight_share = 0.1;
// Taking a node that its own group needs forces another reconnection. Its cost is guessed as this many branches, each
// at the branch price plus a share of the typical weight.
constexpr double branches_per_reconnection = 1.5;
constexpr double reconnection_weight_share = 0.3;

// The rough cost of each step, in the node visits that the budget counts.
constexpr int work_per_perturbation = 10;
constexpr std::int64_t work_per_path_search_node = 3;

// An island's surplus on a scale from -1 to 1, which it reaches at `full_scale_mw`.
double relative_surplus(const Partition& partition, Label island, double full_scale_mw) {
  return std::clamp(partition.surplus_mw(island) / full_scale_mw, -1.0, 1.0);
}

}  // namespace

Perturbation::Perturbation(SearchState& state)
    : state_(state),
      graph_(state.graph),
      partition_(state.partition()),
      paths_(graph_),
      seeds_(graph_.size()),
      branches_to_island_(graph_.group_count()) {}

bool Perturbation::apply() {
  state_.budget.count_iteration();
  state_.budget.count_work(work_per_perturbation);
  seeds_.clear();
  take_chain();
  if (!reconnect_islands()) return false;
  state_.offer_split();
  return true;
}

template <typename Wanted>
Node Perturbation::random_neighbour(Node node, Wanted wanted) {
  const std::span<const Arc> arcs = graph_.arcs(node);
  std::size_t at = state_.random.below(arcs.size());
  for (std::size_t tried = 0; tried < arcs.size(); ++tried) {
    if (wanted(arcs[at].head)) return arcs[at].head;
    if (++at == arcs.size()) at = 0;
  }
  return no_node;
}

// Picks a boundary node and the island that takes it. Most free nodes are loads, so an aimed choice has an island with
// a surplus take from one with a deficit.
Perturbation::ChainStart Perturbation::choose_chain_start() {
  const double large_surplus_mw = large_surplus_in_weights * state_.typical_weight_mw();
  const auto surplus_of = [&](Label of) { return relative_surplus(partition_, of, large_surplus_mw); };
  const double aiming_share =
      std::min(1.0, (partition_.imbalance_mw() - state_.target_mw) / (imbalance_for_full_aiming * large_surplus_mw));
  const int draws = state_.random.fraction() < max_chance_of_aiming * aiming_share ? max_aiming_draws : 1;
  ChainStart best{};
  double best_surplus_gap = -unlimited;
  constexpr double widest_gap = 2;  // From a relative surplus of 1 to one of -1.
  for (int draw = 0; draw < draws && best_surplus_gap < widest_gap; ++draw) {
    const Node node = partition_.boundary()[state_.random.below(partition_.boundary().size())];
    const Label own = partition_.label(node);
    const Label taker =
        partition_.label(random_neighbour(node, [&](Node next) { return partition_.label(next) != own; }));
    if (const double surplus_gap = surplus_of(taker) - surplus_of(own); surplus_gap > best_surplus_gap) {
      best = {node, taker};
      best_surplus_gap = surplus_gap;
    }
    state_.budget.count_work(1);
  }
  return best;
}

void Perturbation::take_chain() {
  const ChainStart start = choose_chain_start();
  const Label taker = start.taker;
  Node node = start.node;
  while (node != no_node) {
    take(node, taker);
    if (state_.random.fraction() > (state_.is_stalled ? chance_of_longer_chain_when_stalled : chance_of_longer_chain))
      return;
    node =
        random_neighbour(node, [&](Node next) { return partition_.label(next) != taker && !graph_.is_pinned(next); });
  }
}

void Perturbation::take(Node node, Label to) {
  const Label from = partition_.label(node);
  state_.move(node, to);
  state_.locked.insert(node);
  seeds_.erase(node);
  for (const Arc arc : graph_.arcs(node)) {
    if (partition_.label(arc.head) == from) seeds_.insert(arc.head);
  }
}

bool Perturbation::reconnect_islands() {
  PieceFinder& pieces = state_.pieces();
  for (int reconnections = 0; !seeds_.empty();) {
    const Label island = partition_.label(seeds_[0]);
    pieces.start(island);
    for (const Node seed : seeds_.nodes()) pieces.seed(seed);
    PieceFinder::Found found = pieces.next();
    for (; found == PieceFinder::Found::unpinned_piece; found = pieces.next())
      move_to_neighbour(pieces.piece(), island);
    if (found == PieceFinder::Found::pinned_piece) {
      if (++reconnections > (state_.is_stalled ? max_reconnections_when_stalled : max_reconnections) ||
          !reconnect(pieces.piece(), island))
        return false;
      continue;
    }
    for (int place = seeds_.size() - 1; place >= 0; --place) {
      if (partition_.label(seeds_[place]) == island) seeds_.erase(seeds_[place]);
    }
  }
  return true;
}

// Moves a piece without pins to the island with which it shares the most branches.
void Perturbation::move_to_neighbour(std::span<const Node> piece, Label from) {
  std::fill(branches_to_island_.begin(), branches_to_island_.end(), 0);
  for (const Node node : piece) {
    for (const Arc arc : graph_.arcs(node)) branches_to_island_[partition_.label(arc.head)] += arc.branches;
  }
  branches_to_island_[from] = 0;
  const auto to = static_cast<Label>(std::max_element(branches_to_island_.begin(), branches_to_island_.end()) -
                                     branches_to_island_.begin());
  for (const Node node : piece) {
    state_.move(node, to);
    seeds_.erase(node);
  }
}

// Joins a piece to the rest of its island by taking a path from other islands, and returns whether there is one. The
// path avoids nodes that would worsen the balance or that their own group needs, and differs from try to try.
bool Perturbation::reconnect(std::span<const Node> piece, Label island) {
  const double typical_mw = state_.typical_weight_mw();
  const double step_mw = path_node_price_share * state_.branch_price_mw + path_node_weight_share * typical_mw;
  const double next_reconnection_mw =
      branches_per_reconnection * (state_.branch_price_mw + reconnection_weight_share * typical_mw);
  const auto surplus_of = [&](Label of) { return relative_surplus(partition_, of, typical_mw); };
  const double own_surplus = surplus_of(island);
  const auto cost = [&](Node node) {
    if (graph_.is_pinned(node) || state_.locked.contains(node)) return PathFinder::impassable;
    const double added_imbalance_mw =
        std::max(0.0, (own_surplus - surplus_of(partition_.label(node))) * graph_.weight_mw(node));
    const double cost_mw = step_mw + added_imbalance_mw + (state_.is_needed[node] ? next_reconnection_mw : 0);
    return static_cast<float>(cost_mw * (1 + state_.random.fraction()));
  };
  const auto in_island = [&](Node node) { return partition_.label(node) == island; };
  const Node goal = paths_.search(piece, cost, in_island, max_path_search_steps);
  state_.budget.count_work(work_per_path_search_node * paths_.nodes_seen());
  for (const Node node : paths_.path()) take(node, island);
  return goal != no_node;
}

}  // namespace gridsplit
