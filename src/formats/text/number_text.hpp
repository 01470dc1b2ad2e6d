#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>

namespace gridsplit {

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Reads a short decimal such as -12.5, and returns its end: null for anything else. A letter that is no part of a
/// number must follow before the text ends.
inline const char* scan_decimal(const char* at, double& value) {
  // Up to 15 digits and their power of ten are exact doubles, so one division rounds correctly (Clinger 1990).
  static constexpr std::array powers_of_ten = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                               1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool is_negative = *at == '-';
  at += is_negative ? 1 : 0;
  std::uint64_t digits = 0;
  const auto take_digits = [&] {
    const char* const start = at;
    for (; is_digit(*at); ++at) digits = 10 * digits + (*at - '0');
    return static_cast<std::size_t>(at - start);
  };
  const std::size_t whole = take_digits();
  std::size_t decimals = 0;
  if (*at == '.') {
    ++at;
    decimals = take_digits();
  }
  if (whole + decimals == 0 || whole + decimals >= powers_of_ten.size() || *at == 'e' || *at == 'E') return nullptr;
  const double size = static_cast<double>(static_cast<std::int64_t>(digits)) / powers_of_ten[decimals];
  value = is_negative ? -size : size;
  return at;
}

/// Reads the number at the start of the text, Inf and NaN too, and returns its length: 0 where none stands.
inline std::size_t scan_number(std::string_view text, double& value) {
  if (text.empty() || text.starts_with("+-")) return 0;
  const auto [end, fault] = std::from_chars(text.data() + (text[0] == '+' ? 1 : 0), text.data() + text.size(), value);
  return fault == std::errc() ? end - text.data() : 0;
}

/// The finite number that the whole text spells.
inline std::optional<double> to_number(std::string_view text) {
  double value = 0;
  const bool is_number = !text.empty() && scan_number(text, value) == text.size() && std::isfinite(value);
  return is_number ? std::optional(value) : std::nullopt;
}

inline bool is_whole(double value, double least, double most) {
  return value >= least && value <= most && value == static_cast<double>(static_cast<std::int64_t>(value));
}

}  // namespace gridsplit
