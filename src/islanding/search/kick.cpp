#include "islanding/search/kick.hpp"

#include <algorithm>

namespace gridsplit {
namespace {

constexpr double chance_of_aiming = 0.93;
constexpr int most_draws = 12;
constexpr double chance_of_longer_corridor = 0.45;
constexpr double chance_of_longer_corridor_when_stuck = 0.75;
constexpr int max_mends = 3;
constexpr int max_mends_when_stuck = 8;
constexpr int max_path_search_steps = 100;

}  // namespace

Kick::Kick(SearchState& state)
    : state_(state),
      graph_(state.graph),
      partition_(state.partition()),
      paths_(graph_),
      loose_ends_(graph_.size()),
      branches_to_(graph_.group_count()) {}

bool Kick::strike() {
  state_.budget.count_iteration();
  state_.budget.count_work(10);
  loose_ends_.clear();
  push_corridor();
  if (!mend_islands()) return false;
  state_.report_split();
  return true;
}

template <typename Wanted>
Node Kick::random_neighbour(Node node, Wanted wanted) {
  const std::span<const Arc> arcs = graph_.arcs(node);
  std::size_t at = state_.random.below(arcs.size());
  for (std::size_t tried = 0; tried < arcs.size(); ++tried) {
    if (wanted(arcs[at].head)) return arcs[at].head;
    if (++at == arcs.size()) at = 0;
  }
  return no_node;
}

// Most free nodes are loads, so while balance is far off, most kicks come from an island with a surplus into one that
// is short. The others stay blind, as the way to balance may start in the wrong direction.
Kick::Push Kick::choose_push() {
  const double ample_mw = 2 * state_.typical_weight_mw();
  const auto glut = [&](Label of) { return std::clamp(partition_.surplus_mw(of) / ample_mw, -1.0, 1.0); };
  const double urgency = std::min(1.0, (partition_.imbalance_mw() - state_.target_mw) / (4 * ample_mw));
  const int draws = state_.random.fraction() < chance_of_aiming * urgency ? most_draws : 1;
  Push best{};
  double best_fall = -unlimited;
  for (int draw = 0; draw < draws && best_fall < 2; ++draw) {
    const Node node = partition_.boundary()[state_.random.below(partition_.boundary().size())];
    const Label own = partition_.label(node);
    const Label pusher =
        partition_.label(random_neighbour(node, [&](Node next) { return partition_.label(next) != own; }));
    if (const double fall = glut(pusher) - glut(own); fall > best_fall) {
      best = {node, pusher};
      best_fall = fall;
    }
    state_.budget.count_work(1);
  }
  return best;
}

void Kick::push_corridor() {
  const Push push = choose_push();
  const Label pusher = push.pusher;
  Node node = push.node;
  while (node != no_node) {
    take(node, pusher);
    if (state_.random.fraction() > (state_.is_stuck ? chance_of_longer_corridor_when_stuck : chance_of_longer_corridor))
      return;
    node =
        random_neighbour(node, [&](Node next) { return partition_.label(next) != pusher && !graph_.is_pinned(next); });
  }
}

void Kick::take(Node node, Label to) {
  const Label from = partition_.label(node);
  state_.move(node, to);
  state_.held.insert(node);
  loose_ends_.erase(node);
  for (const Arc arc : graph_.arcs(node)) {
    if (partition_.label(arc.head) == from) loose_ends_.insert(arc.head);
  }
}

bool Kick::mend_islands() {
  PieceFinder& pieces = state_.pieces();
  for (int mends = 0; !loose_ends_.empty();) {
    const Label island = partition_.label(loose_ends_[0]);
    pieces.start(island);
    for (const Node end : loose_ends_.nodes()) pieces.seed(end);
    PieceFinder::Found found = pieces.next();
    for (; found == PieceFinder::Found::loose_piece; found = pieces.next()) give_away(pieces.piece(), island);
    if (found == PieceFinder::Found::pinned_piece) {
      if (++mends > (state_.is_stuck ? max_mends_when_stuck : max_mends) || !reconnect(pieces.piece(), island))
        return false;
      continue;
    }
    for (int place = loose_ends_.size() - 1; place >= 0; --place) {
      if (partition_.label(loose_ends_[place]) == island) loose_ends_.erase(loose_ends_[place]);
    }
  }
  return true;
}

// To the island with which it shares the most branches.
void Kick::give_away(std::span<const Node> piece, Label from) {
  std::fill(branches_to_.begin(), branches_to_.end(), 0);
  for (const Node node : piece) {
    for (const Arc arc : graph_.arcs(node)) branches_to_[partition_.label(arc.head)] += arc.branches;
  }
  branches_to_[from] = 0;
  const auto to = static_cast<Label>(std::max_element(branches_to_.begin(), branches_to_.end()) - branches_to_.begin());
  for (const Node node : piece) {
    state_.move(node, to);
    loose_ends_.erase(node);
  }
}

// The path avoids nodes that would worsen the balance or that their own group needs, and differs from try to try.
bool Kick::reconnect(std::span<const Node> piece, Label island) {
  const double typical_mw = state_.typical_weight_mw();
  const double step_mw = 0.3 * state_.branch_price_mw + 0.1 * typical_mw;
  const double next_mend_mw = 1.5 * (state_.branch_price_mw + 0.3 * typical_mw);
  const auto glut = [&](Label of) { return std::clamp(partition_.surplus_mw(of) / typical_mw, -1.0, 1.0); };
  const double own_glut = glut(island);
  const auto cost = [&](Node node) {
    if (graph_.is_pinned(node) || state_.held.contains(node)) return PathFinder::closed;
    const double harm_mw = std::max(0.0, (own_glut - glut(partition_.label(node))) * graph_.weight_mw(node));
    const double cost_mw = step_mw + harm_mw + (state_.needed[node] ? next_mend_mw : 0);
    return static_cast<float>(cost_mw * (1 + state_.random.fraction()));
  };
  const auto in_island = [&](Node node) { return partition_.label(node) == island; };
  const Node goal = paths_.search(piece, cost, in_island, max_path_search_steps);
  state_.budget.count_work(std::int64_t{3} * paths_.nodes_seen());
  for (const Node node : paths_.path()) take(node, island);
  return goal != no_node;
}

}  // namespace gridsplit
