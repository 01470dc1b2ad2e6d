#include "islanding/search/perturbation.hpp"

#include <algorithm>
#include <array>

namespace gridsplit {
namespace {

// The share of perturbations that are aimed at restoring balance, while it is far off. The rest start anywhere, as the
// way to balance may begin in the wrong direction.
constexpr double max_chance_of_aiming = 0.9;
// In typical weights: the objective above the target from which aiming has its full chance.
constexpr double excess_for_full_aiming = 4;
// An aimed perturbation takes the best of this many random places. More draws aim better, but vary less.
constexpr int max_aiming_draws = 12;
// A corridor needs a node and an island that would gain by it, and few pairs may be such.
constexpr int max_corridor_draws = 30;

// The chance that one more node is taken. Longer rows cross wider obstacles, but are accepted less often.
constexpr double chance_of_longer_row = 0.4;
constexpr double chance_of_longer_row_when_walled_in = 0.5;
// A perturbation is given up beyond these limits, which bound the work lost on one that fails.
constexpr int max_reconnections = 3;
constexpr int max_reconnections_when_walled_in = 8;
constexpr int max_path_search_steps = 100;
constexpr int max_path_search_steps_when_walled_in = 400;

// Each node of a reconnecting path costs these shares of the branch price and the typical weight. They are small, as
// the best way round is often a long one through the high-voltage network, whose buses have no load.
constexpr double path_node_price_share = 0.1;
constexpr double path_node_weight_share = 0.01;
// Taking a node that its own group needs forces another reconnection. Its cost is guessed as this many branches, each
// at the branch price plus a share of the typical weight. Some perturbations ignore it, and so cross other paths.
constexpr double branches_per_reconnection = 1.5;
constexpr double reconnection_weight_share = 0.3;
constexpr double chance_of_sparing_needed_nodes = 0.5;
// A dead end goes to an island whose marginal cost suits it better by at least this much.
constexpr double clear_marginal_difference = 0.5;

// The rough cost of each step, in the node visits that the budget counts.
constexpr int work_per_perturbation = 5;
constexpr std::int64_t work_per_path_search_node = 2;

}  // namespace

Perturbation::Perturbation(SearchState& state)
    : state_(state),
      graph_(state.graph),
      partition_(state.partition()),
      paths_(graph_),
      seeds_(graph_.size()),
      branches_to_island_(graph_.group_count()) {
  loads_.reserve(graph_.size());
  for (Node node = 0; node < graph_.size(); ++node) {
    if (graph_.is_pinned(node) || graph_.weight_mw(node) == 0) continue;
    std::vector<WeightedNode>& nodes = graph_.weight_mw(node) > 0 ? generators_ : loads_;
    nodes.push_back({node, (nodes.empty() ? 0 : nodes.back().running_sum_mw) + std::abs(graph_.weight_mw(node))});
  }
}

void Perturbation::begin() {
  state_.budget.count_iteration();
  state_.budget.count_work(work_per_perturbation);
  seeds_.clear();
  spares_needed_nodes_ = state_.random.fraction() < chance_of_sparing_needed_nodes;
}

// An aimed choice has an island with a surplus take load, or one with a deficit take generation.
std::pair<Node, Label> Perturbation::choose_boundary_move() {
  const double aiming_share =
      std::min(1.0, (partition_.imbalance_mw() - state_.target_mw) / (excess_for_full_aiming * state_.typical_mw));
  const int draws = state_.random.fraction() < max_chance_of_aiming * aiming_share ? max_aiming_draws : 1;
  constexpr double highest_gain_per_mw = 2;
  std::pair<Node, Label> best;
  double best_gain_per_mw = -unlimited;
  for (int draw = 0; draw < draws && best_gain_per_mw < highest_gain_per_mw; ++draw) {
    const auto [node, taker] = state_.random_boundary_move();
    const double load_gain_per_mw = state_.marginal_cost(taker) - state_.marginal_cost(partition_.label(node));
    const double gain_per_mw = graph_.weight_mw(node) > 0 ? -load_gain_per_mw : load_gain_per_mw;
    if (gain_per_mw > best_gain_per_mw) {
      best = {node, taker};
      best_gain_per_mw = gain_per_mw;
    }
    state_.budget.count_work(1);
  }
  return best;
}

bool Perturbation::apply() {
  begin();
  const std::pair<Node, Label> first = choose_boundary_move();
  const Label taker = first.second;
  const double chance_of_more = state_.is_walled_in ? chance_of_longer_row_when_walled_in : chance_of_longer_row;
  for (Node node = first.first; node != no_node;) {
    take(node, taker);
    if (state_.random.fraction() > chance_of_more) break;
    node = state_.random_neighbour(
        node, [&](Node next) { return partition_.label(next) != taker && !graph_.is_pinned(next); });
  }
  return reconnect_islands();
}

// Free generators are few, but one of them can balance an island. So loads and generators are drawn equally often, each
// with a chance in proportion to its weight.
Node Perturbation::draw_by_weight() {
  const bool draws_load = generators_.empty() || (!loads_.empty() && state_.random.below(2) == 0);
  const std::vector<WeightedNode>& nodes = draws_load ? loads_ : generators_;
  const double drawn_mw = state_.random.fraction() * nodes.back().running_sum_mw;
  return std::ranges::lower_bound(nodes, drawn_mw, {}, &WeightedNode::running_sum_mw)->node;
}

bool Perturbation::push_corridor() {
  for (int draw = 0; draw < max_corridor_draws && !(loads_.empty() && generators_.empty()); ++draw) {
    const Node node = draw_by_weight();
    const auto island = static_cast<Label>(state_.random.below(graph_.group_count()));
    state_.budget.count_work(1);
    if (state_.marginal_gain_mw(node, island) < std::abs(graph_.weight_mw(node))) continue;
    begin();
    take(node, island);
    return reconnect(std::array{node}, island) && reconnect_islands();
  }
  return apply();
}

void Perturbation::take(Node node, Label to) {
  const Label from = partition_.label(node);
  state_.move(node, to);
  state_.locked.insert(node);
  seeds_.erase(node);
  for (const Arc& arc : graph_.arcs(node)) {
    if (partition_.label(arc.head) == from) seeds_.insert(arc.head);
  }
}

// What is left of a cut path would be free of cost for the new one, and so draw it back to the same place.
void Perturbation::take_dead_ends() {
  for (int place = 0; place < seeds_.size();) {
    const Node node = seeds_[place];
    const Label from = partition_.label(node);
    const double sign = graph_.weight_mw(node) > 0 ? -1 : 1;
    double best_fit = sign * state_.marginal_cost(from) + clear_marginal_difference;
    Label taker = from;
    int own_neighbours = 0;
    const bool may_move = best_fit < 1 && !graph_.is_pinned(node) && !state_.locked.contains(node);
    for (const Arc& arc : may_move ? graph_.arcs(node) : std::span<const Arc>()) {
      const Label neighbour = partition_.label(arc.head);
      own_neighbours += static_cast<int>(neighbour == from);
      if (sign * state_.marginal_cost(neighbour) <= best_fit) continue;
      best_fit = sign * state_.marginal_cost(neighbour);
      taker = neighbour;
    }
    if (taker == from || own_neighbours != 1) {
      ++place;
      continue;
    }
    take(node, taker);
    state_.locked.erase(node);
  }
}

bool Perturbation::reconnect_islands() {
  take_dead_ends();
  PieceFinder& pieces = state_.pieces();
  int reconnections_left = state_.is_walled_in ? max_reconnections_when_walled_in : max_reconnections;
  while (!seeds_.empty()) {
    const Label island = partition_.label(seeds_[0]);
    pieces.start(island);
    for (const Node seed : seeds_.nodes()) pieces.seed(seed);
    PieceFinder::Found found = pieces.next();
    for (; found == PieceFinder::Found::unpinned_piece; found = pieces.next())
      move_to_neighbour(pieces.piece(), island);
    if (found == PieceFinder::Found::pinned_piece) {
      if (--reconnections_left < 0 || !reconnect(pieces.piece(), island)) return false;
      continue;
    }
    for (int place = seeds_.size() - 1; place >= 0; --place) {
      if (partition_.label(seeds_[place]) == island) seeds_.erase(seeds_[place]);
    }
  }
  state_.settle();
  return true;
}

// Moves a piece without pins to the island with which it shares the most branches.
void Perturbation::move_to_neighbour(std::span<const Node> piece, Label from) {
  std::fill(branches_to_island_.begin(), branches_to_island_.end(), 0);
  for (const Node node : piece) {
    for (const Arc& arc : graph_.arcs(node)) branches_to_island_[partition_.label(arc.head)] += arc.branches;
  }
  branches_to_island_[from] = 0;
  const auto to = static_cast<Label>(std::max_element(branches_to_island_.begin(), branches_to_island_.end()) -
                                     branches_to_island_.begin());
  for (const Node node : piece) {
    state_.move(node, to);
    seeds_.erase(node);
  }
}

// At the marginal costs, if the node alone went to the island; 0 for a gain.
double Perturbation::added_imbalance_mw(Node node, Label island) const {
  double added_mw = -state_.marginal_gain_mw(node, island);
  if (added_mw <= 0) return 0;
  const double from_marginal = state_.marginal_cost(partition_.label(node));
  const double to_marginal = state_.marginal_cost(island);
  for (const Arc& arc : graph_.arcs(node)) {
    const double marginal = state_.marginal_cost(partition_.label(arc.head));
    added_mw += arc.slack_mw * (std::abs(from_marginal - marginal) - std::abs(to_marginal - marginal));
  }
  return std::max(added_mw, 0.0);
}

// Joins a piece to the rest of its island by taking a path from other islands, and returns whether there is one. The
// path avoids what would worsen the balance, and differs from try to try.
bool Perturbation::reconnect(std::span<const Node> piece, Label island) {
  const double price_mw = state_.branch_price_mw();
  const double step_mw = path_node_price_share * price_mw + path_node_weight_share * state_.typical_mw;
  const double next_reconnection_mw =
      spares_needed_nodes_ ? branches_per_reconnection * (price_mw + reconnection_weight_share * state_.typical_mw) : 0;
  const auto node_cost = [&](Node node) {
    if (graph_.is_pinned(node) || state_.locked.contains(node)) return PathFinder::impassable;
    const double cost_mw =
        step_mw + added_imbalance_mw(node, island) + (state_.is_needed[node] ? next_reconnection_mw : 0);
    return static_cast<float>(cost_mw * (1 + state_.random.fraction()));
  };
  // With both its ends, the path takes the whole load of a chain: twice its slack, times the mean of the random factor.
  constexpr double slacks_per_chain = 3;
  const auto arc_cost = [&](Node tail, const Arc& arc) {
    const double marginal =
        std::min(state_.marginal_cost(partition_.label(tail)), state_.marginal_cost(partition_.label(arc.head)));
    return static_cast<float>(slacks_per_chain * arc.slack_mw * std::max(marginal - state_.marginal_cost(island), 0.0));
  };
  const auto is_in_island = [&](Node node) { return partition_.label(node) == island; };
  const Node goal = paths_.search(piece, node_cost, arc_cost, is_in_island,
                                  state_.is_walled_in ? max_path_search_steps_when_walled_in : max_path_search_steps);
  state_.budget.count_work(work_per_path_search_node * paths_.nodes_seen());
  for (const Node node : paths_.path()) take(node, island);
  return goal != no_node;
}

}  // namespace gridsplit
