#include "options/value_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>

#include "gridsplit/error.hpp"

namespace gridsplit {
namespace {

InputError unexpected(std::string_view text, std::string_view expected) {
  return InputError(fmt::format("'{}' is not {}", text, expected));
}

// Finite and not negative, with nothing after it.
template <typename Number>
std::optional<Number> amount(std::string_view text) {
  Number value{};
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool is_amount = fault == std::errc() && end == text.data() + text.size() && !text.starts_with('-');
  return is_amount && std::isfinite(static_cast<double>(value)) ? std::optional(value) : std::nullopt;
}

BranchName parse_branch(const std::string_view text) {
  const auto wrong = [&] { return unexpected(text, "a branch such as 17-27, or 17-27:2 for one circuit"); };
  BranchName name;
  std::string_view rest = text;
  const bool has_third = std::ranges::count(rest.substr(0, rest.find(':')), '-') == 2;
  if (has_third && rest.size() > 2 && rest[rest.size() - 2] == '/') {
    name.winding = rest.back() - '0';
    if (name.winding < 1 || name.winding > 3) throw unexpected(text, "a winding such as 4-7-9/2: they are 1, 2 and 3");
    rest.remove_suffix(2);
  }
  if (const std::size_t colon = rest.find(':'); colon != std::string_view::npos) {
    name.circuit = rest.substr(colon + 1);
    if (name.circuit.empty()) throw wrong();
    rest = rest.substr(0, colon);
  }
  const auto take_bus = [&](bool is_last) {
    const std::size_t length = is_last ? rest.size() : rest.find('-');
    const auto number = length == std::string_view::npos ? std::nullopt : amount<BusNumber>(rest.substr(0, length));
    if (!number) throw wrong();
    rest.remove_prefix(is_last ? length : length + 1);
    return *number;
  };
  name.from = take_bus(false);
  name.to = take_bus(!has_third);
  if (has_third) name.third = take_bus(true);
  return name;
}

}  // namespace

std::vector<std::string_view> list_items(std::string_view text) {
  std::vector<std::string_view> found;
  while (!text.empty()) {
    const std::size_t length = std::min(text.find_first_of(", \t\r\n"), text.size());
    if (length > 0) found.push_back(text.substr(0, length));
    text.remove_prefix(std::min(length + 1, text.size()));
  }
  return found;
}

std::uint64_t parse_count(std::string_view text, std::uint64_t most) {
  const auto count = amount<std::uint64_t>(text);
  if (!count || *count > most) throw unexpected(text, fmt::format("a whole number from 0 to {}", most));
  return *count;
}

double parse_amount(std::string_view text, std::string_view what) {
  const auto value = amount<double>(text);
  if (!value) throw unexpected(text, fmt::format("{}, from 0 up", what));
  return *value;
}

std::vector<double> parse_amounts(std::string_view text, std::size_t count, std::string_view form) {
  std::vector<double> values;
  for (const std::string_view item : list_items(text)) values.push_back(parse_amount(item, "a number"));
  if (values.size() != count) throw unexpected(text, form);
  return values;
}

double parse_duration_s(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, double>, 5> units = {
      {{"us", 1e-6}, {"ms", 1e-3}, {"s", 1}, {"min", 60}, {"", 1}}};
  for (const auto& [unit, unit_s] : units) {
    if (!text.ends_with(unit)) continue;
    if (const auto count = amount<double>(text.substr(0, text.size() - unit.size()))) return *count * unit_s;
  }
  throw unexpected(text, "a duration such as 5ms or 0.7s");
}

std::vector<BusNumber> parse_buses(std::string_view text) {
  std::vector<BusNumber> buses;
  for (const std::string_view item : list_items(text)) {
    const auto number = amount<BusNumber>(item);
    if (!number) throw unexpected(item, "a bus number");
    buses.push_back(*number);
  }
  return buses;
}

void append_branches(std::string_view text, std::vector<BranchName>& branches) {
  for (const std::string_view item : list_items(text)) branches.push_back(parse_branch(item));
}

}  // namespace gridsplit
