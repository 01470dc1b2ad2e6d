#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// From bus numbers to indices. A flat table, because it is built inside the time limit of every solve.
class BusLookup {
 public:
  explicit BusLookup(const std::vector<Bus>& buses)
      : buses_(buses), slots_(std::bit_ceil(2 * buses.size() + 2), empty) {
    for (BusIndex bus = 0; bus < std::ssize(buses); ++bus) {
      BusIndex& slot = slots_[slot_of(buses[bus].number)];
      if (slot == empty) {
        slot = bus;
      } else if (!first_duplicate_) {
        first_duplicate_ = bus;
      }
    }
  }

  [[nodiscard]] std::optional<BusIndex> find(BusNumber number) const {
    const BusIndex bus = slots_[slot_of(number)];
    return bus == empty ? std::nullopt : std::optional(bus);
  }

  /// Never a star point, which the user cannot name.
  [[nodiscard]] std::optional<BusIndex> find_real(BusNumber number) const {
    const std::optional<BusIndex> bus = find(number);
    return bus && buses_[*bus].is_star_point ? std::nullopt : bus;
  }

  /// The first bus that repeats an earlier one's number.
  [[nodiscard]] std::optional<BusIndex> first_duplicate() const { return first_duplicate_; }

 private:
  static constexpr BusIndex empty = -1;

  [[nodiscard]] std::size_t slot_of(BusNumber number) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = (static_cast<std::uint64_t>(number) * 0x9E3779B97F4A7C15U) >> std::countl_zero(mask);
    while (slots_[slot] != empty && buses_[slots_[slot]].number != number) slot = (slot + 1) & mask;
    return slot;
  }

  const std::vector<Bus>& buses_;
  std::vector<BusIndex> slots_;
  std::optional<BusIndex> first_duplicate_;
};

}  // namespace gridsplit
