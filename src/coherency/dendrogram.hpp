#pragma once

#include <vector>

namespace gridsplit {

/// Clusters by complete linkage: a cluster's width is the largest distance between two of its members.
class Dendrogram {
 public:
  /// A full, symmetric table of at least two members.
  explicit Dendrogram(std::vector<std::vector<double>> distances);

  /// Of the widest cluster when there are so many.
  [[nodiscard]] double width(int count) const { return count < size_ ? merges_[size_ - 1 - count].width : 0; }
  /// For each member, the first member of its cluster.
  [[nodiscard]] std::vector<int> clusters(int count) const;

 private:
  struct Merge {
    double width;
    int first;
    int second;
  };

  int size_;
  std::vector<Merge> merges_;  // Narrowest first.
};

}  // namespace gridsplit
