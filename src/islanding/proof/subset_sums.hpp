#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace gridsplit {

/// Chooses among a few items those whose MW add up to a target. It lists the sums of each half of the items, and walks
/// the two lists against each other (Horowitz and Sahni, 1974).
class SubsetSums {
 public:
  /// An item, or a subset with the sums of its items.
  struct Sum {
    double mw = 0;
    float branches = 0;
    std::uint32_t items = 0;  ///< One bit for each.
  };

  /// The subset nearest to the target. Among those within `slack_mw` of it, one with few branches.
  std::uint32_t nearest(std::span<const Sum> items, double target_mw, double slack_mw);
  /// The sums that the last call listed.
  [[nodiscard]] int listed() const { return static_cast<int>(lower_.size() + upper_.size()); }

 private:
  void list_sums(std::span<const Sum> items, std::vector<Sum>& sums);

  std::vector<Sum> lower_;
  std::vector<Sum> upper_;
  std::vector<Sum> with_item_;
  std::vector<Sum> merged_;
};

}  // namespace gridsplit
