#pragma once

#include <span>
#include <vector>

#include "islanding/model/graph.hpp"

namespace gridsplit {

/// A set of nodes for the search's inner loops. Unlike the standard sets, it can be indexed for a random draw, has the
/// same order on every platform, and inserts, erases and clears in constant time without allocating.
class NodeSet {
 public:
  explicit NodeSet(Node capacity) : members_(capacity), place_(capacity) {}

  [[nodiscard]] bool contains(Node node) const { return place_[node] < size_ && members_[place_[node]] == node; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] Node operator[](int place) const { return members_[place]; }
  [[nodiscard]] std::span<const Node> nodes() const { return {members_.data(), members_.data() + size_}; }

  void insert(Node node) {
    if (contains(node)) return;
    place_[node] = size_;
    members_[size_++] = node;
  }

  /// Changes the order: the last member takes the erased one's place.
  void erase(Node node) {
    if (!contains(node)) return;
    const Node last = members_[--size_];
    members_[place_[node]] = last;
    place_[last] = place_[node];
  }

  void clear() { size_ = 0; }

 private:
  std::vector<Node> members_;
  std::vector<int> place_;
  int size_ = 0;
};

}  // namespace gridsplit
