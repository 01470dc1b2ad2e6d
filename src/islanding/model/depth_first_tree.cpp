#include "islanding/model/depth_first_tree.hpp"

#include <algorithm>

namespace gridsplit {

std::span<const DepthFirstTree::Visit> DepthFirstTree::grow(Node root, const Labels& pins, Label group) {
  // Other groups' nodes are marked as if visited, which saves a test in the inner loop.
  std::transform(pins.begin(), pins.end(), visit_numbers_.begin(), [group](Label pin) {
    return group != no_label && pin != no_label && pin != group ? barred : unvisited;
  });
  int count = 0;
  const auto enter = [&](Node node, int parent) {
    visit_numbers_[node] = count;
    visits_[count] = {node, parent, count, pins[node] != no_label ? 1 : 0, graph_.arcs(node).data()};
    return count++;
  };
  for (int at = enter(root, -1); at >= 0;) {
    Visit& visit = visits_[at];
    const Arc* const end = std::to_address(graph_.arcs(visit.node).end());
    const Arc* arc = visit.next_arc;
    int low_link = visit.low_link;
    for (; arc != end && visit_numbers_[arc->head] != unvisited; ++arc)
      low_link = std::min(low_link, visit_numbers_[arc->head]);
    visit.low_link = low_link;
    if (arc != end) {
      visit.next_arc = arc + 1;
      at = enter(arc->head, at);
    } else if ((at = visit.parent) >= 0) {
      visits_[at].low_link = std::min(visits_[at].low_link, low_link);
      visits_[at].pin_count += visit.pin_count;
    }
  }
  return {visits_.data(), visits_.data() + count};
}

}  // namespace gridsplit
