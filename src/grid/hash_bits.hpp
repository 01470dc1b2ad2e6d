#pragma once

#include <cstdint>

namespace gridsplit {

/// Hashes 64 bits with the finaliser of SplitMix64 (Steele, Lea and Flood, 2014). It must never change, because the
/// fingerprints in saved plans depend on it.
inline std::uint64_t hash_bits(std::uint64_t value) {
  value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9U;
  value = (value ^ (value >> 27)) * 0x94D049BB133111EBU;
  return value ^ (value >> 31);
}

}  // namespace gridsplit
