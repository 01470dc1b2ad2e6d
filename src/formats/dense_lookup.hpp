#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "grid/bus_lookup.hpp"

namespace gridsplit {

/// A BusLookup for readers, which ask for every branch's ends. Where the numbers are dense, it is a plain array.
class DenseLookup {
 public:
  explicit DenseLookup(const std::vector<Bus>& buses) {
    const auto is_small = [&](const Bus& bus) { return bus.number >= 0 && bus.number < 8 * std::ssize(buses); };
    if (!std::all_of(buses.begin(), buses.end(), is_small)) {
      first_duplicate_ = sparse_.emplace(buses).first_duplicate();
      return;
    }
    for (BusIndex bus = 0; bus < std::ssize(buses); ++bus) {
      if (buses[bus].number >= std::ssize(by_number_)) by_number_.resize(buses[bus].number + 1, -1);
      if (std::exchange(by_number_[buses[bus].number], bus) >= 0 && !first_duplicate_) first_duplicate_ = bus;
    }
  }

  [[nodiscard]] std::optional<BusIndex> find(BusNumber number) const {
    if (sparse_) return sparse_->find(number);
    const bool is_known = number >= 0 && number < std::ssize(by_number_) && by_number_[number] >= 0;
    return is_known ? std::optional(by_number_[number]) : std::nullopt;
  }

  /// The first bus that repeats an earlier one's number.
  [[nodiscard]] std::optional<BusIndex> first_duplicate() const { return first_duplicate_; }

 private:
  std::optional<BusLookup> sparse_;
  std::vector<BusIndex> by_number_;
  std::optional<BusIndex> first_duplicate_;
};

}  // namespace gridsplit
