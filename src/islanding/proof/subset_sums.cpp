#include "islanding/proof/subset_sums.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gridsplit {

// In rising order.
void SubsetSums::list_sums(std::span<const Sum> items, std::vector<Sum>& sums) {
  sums.assign(1, {});
  for (const Sum& item : items) {
    with_item_ = sums;
    for (Sum& sum : with_item_) sum = {sum.mw + item.mw, sum.branches + item.branches, sum.items | item.items};
    merged_.resize(2 * sums.size());
    std::ranges::merge(sums, with_item_, merged_.begin(), {}, &Sum::mw, &Sum::mw);
    sums.swap(merged_);
  }
}

std::uint32_t SubsetSums::nearest(std::span<const Sum> items, double target_mw, double slack_mw) {
  // With light items nearly every pair of sums is within the slack, and trying them all would take too long.
  constexpr std::size_t partners_each_way = 3;
  list_sums(items.first(items.size() / 2), lower_);
  list_sums(items.subspan(items.size() / 2), upper_);
  std::pair least(std::max(std::abs(target_mw), slack_mw), 0.0F);
  std::uint32_t best = 0;
  std::size_t above = upper_.size();
  for (const Sum& first : lower_) {
    while (above > 0 && first.mw + upper_[above - 1].mw >= target_mw) --above;
    const std::size_t end = std::min(above + partners_each_way, upper_.size());
    for (std::size_t place = above - std::min(above, partners_each_way); place < end; ++place) {
      const Sum& second = upper_[place];
      const std::pair cost(std::max(std::abs(first.mw + second.mw - target_mw), slack_mw),
                           first.branches + second.branches);
      if (cost >= least) continue;
      least = cost;
      best = first.items | second.items;
    }
  }
  return best;
}

}  // namespace gridsplit
