#include "islanding/model/depth_first_tree.hpp"

#include <algorithm>

namespace gridsplit {

std::span<const DepthFirstTree::Visit> DepthFirstTree::grow(Node root, const Labels& pins, Label group) {
  // Barred nodes look visited, which spares the inner loop a test.
  std::transform(pins.begin(), pins.end(), numbers_.begin(), [group](Label pin) {
    return group != no_label && pin != no_label && pin != group ? barred : unvisited;
  });
  int count = 0;
  const auto enter = [&](Node node, int parent) {
    numbers_[node] = count;
    visits_[count] = {node, parent, count, pins[node] != no_label ? 1 : 0, graph_.arcs(node).data()};
    return count++;
  };
  for (int at = enter(root, -1); at >= 0;) {
    Visit& visit = visits_[at];
    const Arc* const end = std::to_address(graph_.arcs(visit.node).end());
    const Arc* arc = visit.next_arc;
    int lowest = visit.lowest;
    for (; arc != end && numbers_[arc->head] != unvisited; ++arc) lowest = std::min(lowest, numbers_[arc->head]);
    visit.lowest = lowest;
    if (arc != end) {
      visit.next_arc = arc + 1;
      at = enter(arc->head, at);
    } else if ((at = visit.parent) >= 0) {
      visits_[at].lowest = std::min(visits_[at].lowest, lowest);
      visits_[at].pins += visit.pins;
    }
  }
  return {visits_.data(), visits_.data() + count};
}

}  // namespace gridsplit
