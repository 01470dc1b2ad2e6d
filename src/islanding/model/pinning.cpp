#include "islanding/model/pinning.hpp"

#include <algorithm>

namespace gridsplit {
namespace {

constexpr Label several_groups = -2;

using Visits = std::span<const DepthFirstTree::Visit>;

std::vector<Node> first_pin_of_each_group(const Labels& pins, int group_count) {
  std::vector<Node> roots(group_count);
  for (Node node = static_cast<Node>(pins.size()) - 1; node >= 0; --node) {
    if (pins[node] != no_label) roots[pins[node]] = node;
  }
  return roots;
}

// Pins the nodes that every path between two of the group's pins must pass. Returns whether any was free.
bool pin_articulation_nodes(Visits visits, Labels& pins, Label group) {
  bool pinned_any = false;
  for (const DepthFirstTree::Visit& visit : visits.subspan(1)) {
    if (!visit.is_cut_off_without_parent() || visit.pin_count == 0) continue;
    Label& pin = pins[visits[visit.parent].node];
    pinned_any = pinned_any || pin == no_label;
    pin = group;
  }
  return pinned_any;
}

}  // namespace

std::optional<Separation> PinPropagator::propagate(Labels& pins) {
  const int group_count = graph_.group_count();
  const std::vector<Node> roots = first_pin_of_each_group(pins, group_count);
  Labels reached_by(graph_.size(), no_label);
  // A new pin may block another group's path, so the groups take turns until a whole round adds none.
  for (int turn = 0, groups_up_to_date = 0; groups_up_to_date < group_count; ++turn, ++groups_up_to_date) {
    const auto group = static_cast<Label>(turn % group_count);
    const Visits visits = tree_.grow(roots[group], pins, group);
    if (visits.front().pin_count < std::count(pins.begin(), pins.end(), group)) {
      Node missed = 0;
      while (pins[missed] != group || tree_.reached(missed)) ++missed;
      return Separation{group, roots[group], missed};
    }
    if (pin_articulation_nodes(visits, pins, group)) {
      groups_up_to_date = 0;
      std::fill(reached_by.begin(), reached_by.end(), no_label);
    }
    for (const DepthFirstTree::Visit& visit : visits) {
      reached_by[visit.node] = reached_by[visit.node] == no_label ? group : several_groups;
    }
  }
  // A node that only one group reaches blocks no other group, so pinning it needs no further round.
  for (Node node = 0; node < graph_.size(); ++node) {
    if (reached_by[node] >= 0) pins[node] = reached_by[node];
  }
  return std::nullopt;
}

std::vector<Node> PinPropagator::wall_around(Node node, const Labels& pins) {
  std::vector<Node> wall;
  for (const DepthFirstTree::Visit& inside : tree_.grow(node, pins, pins[node])) {
    for (const Arc arc : graph_.arcs(inside.node)) {
      if (!tree_.reached(arc.head)) wall.push_back(arc.head);
    }
  }
  std::sort(wall.begin(), wall.end());
  wall.erase(std::unique(wall.begin(), wall.end()), wall.end());
  return wall;
}

std::vector<Node> PinPropagator::wall(const Labels& pins, Separation& separation) {
  std::vector<Node> around_first = wall_around(separation.first, pins);
  std::vector<Node> around_second = wall_around(separation.second, pins);
  if (around_first.size() <= around_second.size()) return around_first;
  std::swap(separation.first, separation.second);
  return around_second;
}

}  // namespace gridsplit
