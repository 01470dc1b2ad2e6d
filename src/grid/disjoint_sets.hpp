#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace gridsplit {

/// Union-find over 0 .. size - 1. A set's representative is its least member.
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

  /// Each member's representative.
  const std::vector<int>& representatives() {
    for (int& parent : parent_) parent = parent_[parent];  // A parent comes before its members, so it is done.
    return parent_;
  }

 private:
  std::vector<int> parent_;
};

}  // namespace gridsplit
