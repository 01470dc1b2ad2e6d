#pragma once

#include <vector>

namespace gridsplit {

/// Hierarchical clustering by complete linkage. A cluster's width is the largest distance between two of its members.
class Dendrogram {
 public:
  /// Takes the full, symmetric matrix of distances between at least two members.
  explicit Dendrogram(std::vector<std::vector<double>> distances);

  /// The width of the widest cluster when there are `count` clusters.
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
