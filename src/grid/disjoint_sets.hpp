#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace gridsplit {

/// Tracks which of the members 0 to size - 1 are connected (union-find). The least member of a set represents it.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  int find(int member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

  void join(int first, int second) {
    first = find(first);
    second = find(second);
    parent_[std::max(first, second)] = std::min(first, second);
  }

  /// Returns the representative of every member.
  const std::vector<int>& representatives() {
    for (int& parent : parent_)
      parent = parent_[parent];  // A parent is less than its members, so it is resolved first.
    return parent_;
  }

 private:
  std::vector<int> parent_;
};

}  // namespace gridsplit
