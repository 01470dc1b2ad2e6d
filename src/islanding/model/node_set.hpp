#pragma once

#include <span>
#include <vector>

#include "islanding/model/graph.hpp"

namespace gridsplit {

/// Nodes in a flat list, with insertion, removal and clearing in constant time and without allocation.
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

  /// The last member takes its place.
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
