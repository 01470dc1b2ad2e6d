#include "islanding/start/group_trees.hpp"

#include <functional>

namespace gridsplit {

GroupTrees::GroupTrees(const Graph& graph, const Labels& labels)
    : graph_(graph),
      paths_(graph),
      trees_(graph.group_count()),
      trees_on_node_(graph.size()),
      piece_of_(graph.size(), no_piece),
      next_in_piece_(graph.size()),
      degree_(graph.size()) {
  nodes_.reserve(graph.size());
  for (Node node = 0; node < graph.size(); ++node) {
    if (labels[node] == no_label) continue;
    trees_[labels[node]].push_back(node);
    trees_on_node_[node] = 1;
  }
}

void GroupTrees::prune_dead_ends(std::span<const Node> tree) {
  const auto stays = [&](const Arc& arc) { return piece_of_[arc.head] != no_piece; };
  for (const Node node : tree) {
    if (!graph_.is_pinned(node)) degree_[node] = static_cast<int>(std::ranges::count_if(graph_.arcs(node), stays));
  }
  for (Node node : tree) {
    while (piece_of_[node] != no_piece && degree_[node] < 2 && !graph_.is_pinned(node)) {
      piece_of_[node] = no_piece;
      const std::span<const Arc> arcs = graph_.arcs(node);
      if (const auto arc = std::ranges::find_if(arcs, stays); arc != arcs.end()) {
        node = arc->head;
        --degree_[node];
      }
    }
  }
}

// The connected pieces of what is left of the tree. Those without a pin are dropped.
void GroupTrees::find_pieces(std::span<const Node> tree) {
  pieces_.clear();
  pieces_by_size_.clear();
  for (const Node start : tree) {
    if (piece_of_[start] != unknown_piece || !graph_.is_pinned(start)) continue;
    const auto piece = static_cast<int>(pieces_.size());
    pieces_.emplace_back();
    add_to_piece(piece, start);
    nodes_.assign(1, start);
    for (std::size_t done = 0; done < nodes_.size(); ++done) {
      for (const Arc& arc : graph_.arcs(nodes_[done])) {
        if (piece_of_[arc.head] != unknown_piece) continue;
        add_to_piece(piece, arc.head);
        nodes_.push_back(arc.head);
      }
    }
    queue_piece(piece);
  }
  for (const Node node : tree) piece_of_[node] = std::max(piece_of_[node], no_piece);
}

void GroupTrees::add_to_piece(int piece, Node node) {
  piece_of_[node] = piece;
  next_in_piece_[node] = std::exchange(pieces_[piece].first, node);
  ++pieces_[piece].size;
}

void GroupTrees::queue_piece(int piece) {
  pieces_by_size_.emplace_back(pieces_[piece].size, piece);
  std::push_heap(pieces_by_size_.begin(), pieces_by_size_.end(), std::greater());
}

// Empties the smallest piece into `nodes_`.
void GroupTrees::take_smallest_piece() {
  for (nodes_.clear(); nodes_.empty(); pieces_by_size_.pop_back()) {
    std::pop_heap(pieces_by_size_.begin(), pieces_by_size_.end(), std::greater());
    const auto [size, piece] = pieces_by_size_.back();
    if (size != pieces_[piece].size) continue;  // It has grown since.
    for (Node node = pieces_[piece].first; node != no_node; node = next_in_piece_[node]) nodes_.push_back(node);
    pieces_[piece] = {};
  }
}

// Adds `nodes_` to the piece, with the path that was found between them.
void GroupTrees::join_to(int piece) {
  for (const Node node : paths_.path()) add_to_piece(piece, node);
  for (const Node node : nodes_) add_to_piece(piece, node);
  queue_piece(piece);
  work_ += paths_.nodes_seen();
}

void GroupTrees::replace_tree(Label group, int piece) {
  trees_[group].clear();
  for (Node node = pieces_[piece].first; node != no_node; node = next_in_piece_[node]) {
    trees_[group].push_back(node);
    ++trees_on_node_[node];
    piece_of_[node] = no_piece;
  }
  work_ += std::ssize(trees_[group]);
}

}  // namespace gridsplit
