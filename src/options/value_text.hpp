#pragma once

#include <cstdint>
#include <limits>
#include <string_view>
#include <vector>

#include "grid/choice_names.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

// Values as users type them. Each function throws InputError, saying what it found and what it expected.

/// The items between commas or blanks.
std::vector<std::string_view> list_items(std::string_view text);
std::uint64_t parse_count(std::string_view text, std::uint64_t most);
template <typename Integer>
Integer parse_count(std::string_view text) {
  return static_cast<Integer>(parse_count(text, std::numeric_limits<Integer>::max()));
}
template <typename Choice>
Choice parse_choice(std::string_view text) {
  const std::optional<Choice> choice = find_choice<Choice>(text);
  if (!choice) throw InputError(fmt::format("'{}' is not one of {}", text, joined_names<Choice>("|")));
  return *choice;
}
/// Finite and not negative. `what` is its unit or name, for the message.
double parse_amount(std::string_view text, std::string_view what);
/// Exactly `count` numbers: "1,0.5,20". `form` describes them for the message: "two voltages such as 0.85,1.15".
std::vector<double> parse_amounts(std::string_view text, std::size_t count, std::string_view form);
/// "5ms", "0.7s", or a bare number of seconds.
double parse_duration_s(std::string_view text);
/// "30,37"
std::vector<BusNumber> parse_buses(std::string_view text);
/// "17-27,25-26:2", or "4-7-9:1/2" for winding 2 of a three-winding transformer.
void append_branches(std::string_view text, std::vector<BranchName>& branches);

}  // namespace gridsplit
