#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Finds a bus's index from its number. The list of buses must outlive the table.
///
/// Where the numbers are small, as in most files, the table is indexed by them directly; otherwise it is a hash table
/// with linear probing. Readers search it for every branch, and every solve builds one inside its time limit. Both
/// were measured to be slower with std::unordered_map, and reading also with a sorted vector or with hashing alone.
class BusLookup {
 public:
  explicit BusLookup(const std::vector<Bus>& buses) : buses_(buses) {
    std::uint64_t highest = 0;  // A negative number counts as a huge one.
    for (const Bus& bus : buses) highest = std::max(highest, static_cast<std::uint64_t>(bus.number));
    is_direct_ = highest < max_direct_slots_per_bus * buses.size();
    slots_.assign(is_direct_ ? highest + 2 : std::bit_ceil(2 * buses.size() + 2), empty);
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

  /// The same, but never finds a transformer's star point, which the user cannot name.
  [[nodiscard]] std::optional<BusIndex> find_user_bus(BusNumber number) const {
    const std::optional<BusIndex> bus = find(number);
    return bus && buses_[*bus].is_star_point ? std::nullopt : bus;
  }

  /// The first bus that repeats an earlier one's number.
  [[nodiscard]] std::optional<BusIndex> first_duplicate() const { return first_duplicate_; }

 private:
  static constexpr BusIndex empty = -1;
  /// A higher limit would index more grids directly, but take more memory and more time to clear.
  static constexpr std::uint64_t max_direct_slots_per_bus = 8;
  /// 2^64 divided by the golden ratio, which spreads consecutive numbers evenly (Fibonacci hashing).
  static constexpr std::uint64_t hash_factor = 0x9E3779B97F4A7C15U;

  /// The slot that holds this number, or else an empty one. The last slot of a direct table is always empty.
  [[nodiscard]] std::size_t slot_of(BusNumber number) const {
    const auto key = static_cast<std::uint64_t>(number);
    const std::uint64_t last = slots_.size() - 1;
    if (is_direct_) return std::min(key, last);
    std::size_t slot = (key * hash_factor) >> std::countl_zero(last);
    while (slots_[slot] != empty && buses_[slots_[slot]].number != number) slot = (slot + 1) & last;
    return slot;
  }

  const std::vector<Bus>& buses_;
  bool is_direct_ = false;
  std::vector<BusIndex> slots_;
  std::optional<BusIndex> first_duplicate_;
};

}  // namespace gridsplit
