#include "islanding/search/search_state.hpp"

#include <algorithm>

namespace gridsplit {
namespace {

// Room for the moves between two commits, so that the search's loop need not allocate.
constexpr std::size_t reserved_moves_per_node = 4;
constexpr std::size_t reserved_extra_moves = 1024;
// How much of an arc's mean cut cost enters the typical weight. It gives a scale to objectives that ignore imbalance.
constexpr double cut_cost_share_of_scale = 0.3;
// In typical weights: the surplus at which an island's marginal cost reaches 1. A smaller one changes sign with almost
// any move.
constexpr double clear_surplus_in_weights = 0.3;
// Evening out a pair of islands is cheaper than the node visits that the budget counts.
constexpr int pairs_evened_per_work = 4;
// After a jump the surpluses are far from even, and one sweep over the pairs is not enough.
constexpr int sweeps_after_jump = 4;

}  // namespace

double typical_weight_mw(const Graph& graph) {
  double cut_costs_mw = 0;
  for (const Arc& arc : graph.all_arcs()) cut_costs_mw += arc.cut_cost_mw;
  const double typical_mw =
      graph.mean_free_weight_mw() + cut_cost_share_of_scale * cut_costs_mw / std::max(graph.arc_count(), 1);
  return typical_mw > 0 ? typical_mw : 1;
}

SearchState::SearchState(const Graph& problem, const Labels& first_split, Budget& search_budget, Random& search_random)
    : graph(problem),
      budget(search_budget),
      random(search_random),
      typical_mw(typical_weight_mw(graph)),
      locked(graph.size()),
      is_needed(graph.size()),
      partition_(graph, first_split),
      pieces_(partition_, budget),
      changed_islands_(graph.group_count()),
      marginal_costs_(graph.group_count()) {
  moves_.reserve(reserved_moves_per_node * static_cast<std::size_t>(graph.size()) + reserved_extra_moves);
  for (int sweep = 0; sweep < sweeps_after_jump; ++sweep) settle_all();
}

void SearchState::settle() {
  const auto island_count = static_cast<Label>(graph.group_count());
  budget.count_work(1 + changed_islands_.size() * island_count / pairs_evened_per_work);
  // The islands that traded nodes go first, as their own slack often makes up for the whole change.
  const std::span<const Node> changed = changed_islands_.nodes();
  for (std::size_t first = 0; first < changed.size(); ++first) {
    for (const Node second : changed.subspan(first + 1))
      partition_.even_out(static_cast<Label>(changed[first]), static_cast<Label>(second));
  }
  for (Label other = 0; other < island_count; ++other) {
    if (changed_islands_.contains(other)) continue;
    for (const Node island : changed) partition_.even_out(static_cast<Label>(island), other);
  }
  changed_islands_.clear();
  objective_mw_ = partition_.objective_mw();
  const double per_mw = 1 / (clear_surplus_in_weights * typical_mw);
  for (Label island = 0; island < island_count; ++island)
    marginal_costs_[island] = std::min(std::max(partition_.surplus_mw(island) * per_mw, -1.0), 1.0);
}

void SearchState::settle_all() {
  for (Node island = 0; island < graph.group_count(); ++island) changed_islands_.insert(island);
  settle();
}

void SearchState::undo(std::size_t kept) {
  if (moves_.size() == kept) return;
  for (; moves_.size() > kept; moves_.pop_back()) move_unrecorded(moves_.back().node, moves_.back().from);
  settle();
}

void SearchState::adopt(std::span<const Label> labels) {
  constexpr int labels_compared_per_work = 8;
  for (Node node = 0; node < graph.size(); ++node) {
    if (partition_.label(node) != labels[node]) move_unrecorded(node, labels[node]);
  }
  budget.count_work(graph.size() / labels_compared_per_work);
  std::ranges::fill(is_needed, 0);
  for (int sweep = 0; sweep < sweeps_after_jump; ++sweep) settle_all();
}

}  // namespace gridsplit
