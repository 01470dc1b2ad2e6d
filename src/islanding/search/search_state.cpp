#include "islanding/search/search_state.hpp"

namespace gridsplit {

SearchState::SearchState(const Graph& problem, const Labels& first_split, const Goal& goal, Budget& limits,
                         Random& dice)
    : graph(problem),
      budget(limits),
      random(dice),
      held(graph.size()),
      needed(graph.size()),
      partition_(graph, first_split),
      incumbent_(goal, graph.size(), budget),
      pieces_(partition_, budget) {
  moves_.reserve(4 * static_cast<std::size_t>(graph.size()) + 1024);
  double free_mw = 0;
  int weighted_free_nodes = 0;
  for (Node node = 0; node < graph.size(); ++node) {
    const double size_mw = std::abs(graph.weight_mw(node));
    if (graph.is_pinned(node) || size_mw < Incumbent::rounding_mw) continue;
    free_mw += size_mw;
    ++weighted_free_nodes;
  }
  double tolls_mw = 0;
  for (Node node = 0; node < graph.size(); ++node) {
    for (const Arc arc : graph.arcs(node)) tolls_mw += arc.toll_mw;
  }
  const double typical_mw =
      free_mw / std::max(weighted_free_nodes, 1) + 0.3 * tolls_mw / std::max(graph.arc_count(), 1);
  if (typical_mw > 0) typical_weight_mw_ = typical_mw;
  report_split();
}

}  // namespace gridsplit
