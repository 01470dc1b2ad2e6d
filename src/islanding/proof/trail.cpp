#include "islanding/proof/trail.hpp"

namespace gridsplit {

Trail::Trail(int group_count, std::vector<GroupSet> islands)
    : islands_(std::move(islands)), literals_(group_count * islands_.size(), always_false), excluded_by_(2) {
  for (Node node = 0; node < std::ssize(islands_); ++node) {
    const int choices = std::popcount(islands_[node]);
    Literal literal = always_true;
    for_each_group(islands_[node], [&](Label group) {
      if (choices == 2 && literal != always_true) {
        literal = negation(literal);
      } else if (choices > 1) {
        literal = static_cast<Literal>(excluded_by_.size());
        excluded_by_.resize(excluded_by_.size() + 2);
      }
      literals_[group * islands_.size() + node] = literal;
      if (choices > 1) excluded_by_[negation(literal)] = {node, group};
    });
  }
  is_true_.resize(excluded_by_.size());
  origins_.resize(excluded_by_.size() / 2);
  imply(always_true, {});
}

void Trail::return_to(int level) {
  for (; size() > end_of(level); trail_.pop_back()) {
    is_true_[trail_.back()] = 0;
    if (const auto [node, group] = excluded_by(trail_.back()); node != no_node) islands_[node] |= only(group);
  }
  level_ends_.resize(level);
}

}  // namespace gridsplit
