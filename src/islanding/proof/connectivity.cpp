#include "islanding/proof/connectivity.hpp"

#include <algorithm>
#include <utility>

namespace gridsplit {
namespace {

// A breadth-first tree over the nodes that the group may take. The root is its own parent.
std::vector<Node> tree_from(const Graph& graph, Node root) {
  std::vector<Node> parents(graph.size(), no_node);
  std::vector<Node> reached = {parents[root] = root};
  for (std::size_t done = 0; done < reached.size(); ++done) {
    for (const Arc arc : graph.arcs(reached[done])) {
      if (parents[arc.head] != no_node || (graph.is_pinned(arc.head) && graph.pin(arc.head) != graph.pin(root)))
        continue;
      parents[arc.head] = reached[done];
      reached.push_back(arc.head);
    }
  }
  return parents;
}

}  // namespace

std::vector<Node> island_roots(const Graph& graph) {
  std::vector<Node> roots(graph.group_count(), no_node);
  for (Node node = 0; node < graph.size(); ++node) {
    if (!graph.is_pinned(node)) continue;
    Node& root = roots[graph.pin(node)];
    if (root == no_node || graph.arcs(node).size() > graph.arcs(root).size()) root = node;
  }
  return roots;
}

std::vector<GroupSet> reachable_islands(const Graph& graph) {
  std::vector<GroupSet> islands(graph.size());
  for (const Node root : island_roots(graph)) {
    const std::vector<Node> parents = tree_from(graph, root);
    for (Node node = 0; node < graph.size(); ++node) {
      if (parents[node] != no_node) islands[node] |= only(graph.pin(root));
    }
  }
  return islands;
}

Connectivity::Connectivity(const Graph& graph, Trail& trail, std::int64_t& steps)
    : graph_(graph),
      trail_(trail),
      steps_(steps),
      roots_(island_roots(graph)),
      dropped_(graph.group_count()),
      is_orphan_(graph.size()),
      marks_(graph.size()) {
  for (const Node root : roots_) {
    const std::vector<Node> tree = tree_from(graph, root);
    parents_.insert(parents_.end(), tree.begin(), tree.end());
  }
}

bool Connectivity::propagate() {
  for (; done_ < trail_.size(); ++done_) {
    const auto [node, group] = trail_.excluded_by(trail_[done_]);
    if (node != no_node && trail_.reason_of(trail_[done_]).rule != Reason::Rule::wall) dropped_[group].push_back(node);
  }
  for (Label group = 0; group < graph_.group_count(); ++group) {
    if (dropped_[group].empty()) continue;
    find_orphans(group);
    adopt_orphans(group);
    bool holds = true;
    for (const Node node : orphans_) {
      if (holds && is_orphan_[node]) holds = exclude_part(group, node);
      is_orphan_[node] = 0;
    }
    if (!holds) return false;
  }
  return true;
}

// The orphans are the nodes whose path in the tree passes one that dropped out.
void Connectivity::find_orphans(Label group) {
  const std::span<const Node> parent_of = parents(group);
  const std::span<const Literal> lies_in = trail_.lies_in(group);
  const auto add_children = [&](Node parent) {
    for (const Arc arc : graph_.arcs(parent)) {
      if (parent_of[arc.head] != parent || trail_.is_false(lies_in[arc.head])) continue;
      is_orphan_[arc.head] = 1;
      orphans_.push_back(arc.head);
    }
  };
  orphans_.clear();
  for (const Node node : dropped_[group]) add_children(node);
  for (std::size_t done = 0; done < orphans_.size();) add_children(orphans_[done++]);
  steps_ += 3 * std::ssize(dropped_[group]) + 9 * std::ssize(orphans_);
  dropped_[group].clear();
}

void Connectivity::adopt_orphans(Label group) {
  const std::span<Node> parent_of = parents(group);
  const std::span<const Literal> lies_in = trail_.lies_in(group);
  pending_.clear();
  for (const Node node : orphans_) {
    for (const Arc arc : graph_.arcs(node)) {
      if (is_orphan_[arc.head] || trail_.is_false(lies_in[arc.head])) continue;
      parent_of[node] = arc.head;
      pending_.push_back(node);
      break;
    }
  }
  for (const Node node : pending_) is_orphan_[node] = 0;
  for (std::size_t done = 0; done < pending_.size(); ++done) {
    for (const Arc arc : graph_.arcs(pending_[done])) {
      if (!is_orphan_[arc.head]) continue;
      is_orphan_[arc.head] = 0;
      parent_of[arc.head] = pending_[done];
      pending_.push_back(arc.head);
    }
  }
}

// Rules the connected orphans around `start` out of the group's island.
bool Connectivity::exclude_part(Label group, Node start) {
  const std::span<const Literal> lies_in = trail_.lies_in(group);
  if (part_count_ == std::ssize(parts_)) parts_.emplace_back();
  CutOffPart& part = parts_[part_count_];
  part.group = group;
  part.node = start;
  part.place = trail_.size();
  part.wall.clear();
  const Reason reason{Reason::Rule::wall, part_count_++};

  Literal first_member = always_false;
  is_orphan_[start] = 0;
  pending_.assign(1, start);
  for (std::size_t done = 0; done < pending_.size(); ++done) {
    const Literal literal = lies_in[pending_[done]];
    if (trail_.is_true(literal) &&
        (first_member == always_false || trail_.place_of(literal) < trail_.place_of(first_member))) {
      first_member = literal;
    }
    for (const Arc arc : graph_.arcs(pending_[done])) {
      if (std::exchange(is_orphan_[arc.head], 0) != 0) pending_.push_back(arc.head);
    }
  }
  if (!trail_.imply(negation(first_member), reason)) return false;
  for (const Node node : pending_) trail_.imply(negation(lies_in[node]), reason);
  return true;
}

void Connectivity::explain(int cut_off_part, std::vector<Literal>& causes) {
  CutOffPart& part = parts_[cut_off_part];
  if (part.wall.empty()) find_wall(part);
  causes.insert(causes.end(), part.wall.begin(), part.wall.end());
}

// Floods from the root up to the nodes that had dropped out. The wall is those of them that a flood from the part
// meets.
void Connectivity::find_wall(CutOffPart& part) {
  enum Mark : std::uint8_t { unseen, seen, bordering };
  const std::span<const Literal> lies_in = trail_.lies_in(part.group);
  std::ranges::fill(marks_, unseen);
  int unmet = 0;
  marks_[roots_[part.group]] = seen;
  pending_.assign(1, roots_[part.group]);
  for (std::size_t done = 0; done < pending_.size(); ++done) {
    for (const Arc arc : graph_.arcs(pending_[done])) {
      if (marks_[arc.head] != unseen) continue;
      marks_[arc.head] = seen;
      if (!trail_.was_true_before(negation(lies_in[arc.head]), part.place)) {
        pending_.push_back(arc.head);
      } else if (trail_.level_of(lies_in[arc.head]) > 0) {
        marks_[arc.head] = bordering;
        ++unmet;
      }
    }
  }
  steps_ += 4 * std::ssize(pending_);
  marks_[part.node] = seen;
  pending_.assign(1, part.node);
  for (std::size_t done = 0; done < pending_.size() && unmet > 0; ++done) {
    for (const Arc arc : graph_.arcs(pending_[done])) {
      const std::uint8_t mark = std::exchange(marks_[arc.head], seen);
      const Literal literal = lies_in[arc.head];
      if (mark == bordering) {
        part.wall.push_back(negation(literal));
        --unmet;
      } else if (mark == unseen && !(trail_.is_false(literal) && trail_.level_of(literal) == 0)) {
        pending_.push_back(arc.head);
      }
    }
  }
  steps_ += 4 * std::ssize(pending_);
}

void Connectivity::undo() {
  done_ = std::min(done_, trail_.size());
  while (part_count_ > 0 && parts_[part_count_ - 1].place >= trail_.size()) --part_count_;
  for (std::vector<Node>& nodes : dropped_) nodes.clear();
}

}  // namespace gridsplit
