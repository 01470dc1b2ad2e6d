#pragma once

#include <cstdint>
#include <limits>
#include <string_view>
#include <vector>

#include "gridsplit/grid.hpp"

namespace gridsplit::cli {

// Each throws InputError, saying what it found and what it expected.

std::uint64_t parse_count(std::string_view text, std::uint64_t most);
template <typename Integer>
Integer count_of(std::string_view text) {
  return static_cast<Integer>(parse_count(text, std::numeric_limits<Integer>::max()));
}
/// Finite and not negative. `what` is its unit or name, for the message.
double parse_amount(std::string_view text, std::string_view what);
/// "1,0.5,20"
std::vector<double> parse_amounts(std::string_view text);
/// "5ms", "0.7s", or a bare number of seconds.
double parse_duration_s(std::string_view text);
/// "30,37"
std::vector<BusNumber> parse_buses(std::string_view text);
/// "17-27,25-26:2", or "4-7-9:1/2" for winding 2 of a three-winding transformer.
void append_branches(std::string_view text, std::vector<BranchName>& branches);

}  // namespace gridsplit::cli
