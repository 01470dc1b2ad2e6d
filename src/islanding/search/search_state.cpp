#include "islanding/search/search_state.hpp"

namespace gridsplit {
namespace {

// Room for the moves between two commits, so that the search's loop need not allocate.
constexpr std::size_t reserved_moves_per_node = 4;
constexpr std::size_t reserved_extra_moves = 1024;
// How much of an arc's mean cut cost enters the typical weight. It gives a scale to objectives that ignore imbalance.
constexpr double cut_cost_share_of_scale = 0.3;

}  // namespace

SearchState::SearchState(const Graph& problem, const Labels& first_split, const SearchGoal& goal, Budget& search_budget,
                         Random& search_random)
    : graph(problem),
      budget(search_budget),
      random(search_random),
      locked(graph.size()),
      is_needed(graph.size()),
      partition_(graph, first_split),
      best_splits_(goal, graph.size(), budget),
      pieces_(partition_, budget) {
  moves_.reserve(reserved_moves_per_node * static_cast<std::size_t>(graph.size()) + reserved_extra_moves);
  double free_mw = 0;
  int weighted_free_nodes = 0;
  for (Node node = 0; node < graph.size(); ++node) {
    const double size_mw = std::abs(graph.weight_mw(node));
    if (graph.is_pinned(node) || size_mw < BestSplits::rounding_mw) continue;
    free_mw += size_mw;
    ++weighted_free_nodes;
  }
  double cut_costs_mw = 0;
  for (Node node = 0; node < graph.size(); ++node) {
    for (const Arc arc : graph.arcs(node)) cut_costs_mw += arc.cut_cost_mw;
  }
  const double typical_mw = free_mw / std::max(weighted_free_nodes, 1) +
                            cut_cost_share_of_scale * cut_costs_mw / std::max(graph.arc_count(), 1);
  if (typical_mw > 0) typical_weight_mw_ = typical_mw;
  offer_split();
}

}  // namespace gridsplit
