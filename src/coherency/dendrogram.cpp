#include "coherency/dendrogram.hpp"

#include <algorithm>
#include <numeric>

#include "grid/disjoint_sets.hpp"

namespace gridsplit {

// Follows nearest neighbours until two choose each other (Murtagh, 1983).
Dendrogram::Dendrogram(std::vector<std::vector<double>> distances) : size_(static_cast<int>(distances.size())) {
  std::vector<int> open(size_);
  std::iota(open.begin(), open.end(), 0);
  std::vector<int> chain;
  while (open.size() > 1) {
    if (chain.empty()) chain.push_back(open.front());
    const int last = chain.back();
    const int previous = chain.size() > 1 ? chain[chain.size() - 2] : -1;
    int nearest = previous;
    for (const int other : open) {
      if (other != last && (nearest < 0 || distances[last][other] < distances[last][nearest])) nearest = other;
    }
    if (nearest != previous) {
      chain.push_back(nearest);
      continue;
    }
    merges_.push_back({distances[last][nearest], last, nearest});
    chain.resize(chain.size() - 2);
    std::erase(open, last);
    for (const int other : open)
      distances[nearest][other] = distances[other][nearest] =
          std::max(distances[nearest][other], distances[last][other]);
  }
  std::ranges::stable_sort(merges_, {}, &Merge::width);
}

std::vector<int> Dendrogram::clusters(int count) const {
  DisjointSets sets(size_);
  for (int place = 0; place < size_ - count; ++place) sets.join(merges_[place].first, merges_[place].second);
  return sets.representatives();
}

}  // namespace gridsplit
