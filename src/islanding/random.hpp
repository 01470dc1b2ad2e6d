#pragma once

#include <cstdint>

#include "grid/hash_bits.hpp"

namespace gridsplit {

/// Seeded random numbers, by SplitMix64 (Steele, Lea and Flood, 2014). Unlike <random>'s distributions, it draws the
/// same on every platform.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t bits() { return hash_bits(state_ += 0x9E3779B97F4A7C15U); }

  /// From 0 to bound - 1.
  int below(std::size_t bound) { return static_cast<int>(((bits() >> 32) * bound) >> 32); }

  /// In (0, 1].
  double fraction() { return static_cast<double>((bits() >> 11) + 1) * 0x1p-53; }

 private:
  std::uint64_t state_;
};

}  // namespace gridsplit
