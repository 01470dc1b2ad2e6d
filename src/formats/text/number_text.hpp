#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>

namespace gridsplit {

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// The fast path for the short decimals, such as -12.5, that make up most of a grid file. With std::from_chars alone,
/// reading a case was measured to take a fifth to a half longer. Returns the number's end, or null for any other text.
/// The text must go on with a character that is no part of a number.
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
  const std::size_t integer_digits = take_digits();
  std::size_t decimals = 0;
  if (*at == '.') {
    ++at;
    decimals = take_digits();
  }
  if (integer_digits + decimals == 0 || integer_digits + decimals >= powers_of_ten.size() || *at == 'e' || *at == 'E')
    return nullptr;
  const double magnitude = static_cast<double>(static_cast<std::int64_t>(digits)) / powers_of_ten[decimals];
  value = is_negative ? -magnitude : magnitude;
  return at;
}

/// Reads the number at the start of the text, Inf and NaN too, and returns its length: 0 where none stands.
inline std::size_t scan_number(std::string_view text, double& value) {
  if (text.empty() || text.starts_with("+-")) return 0;
  const auto [end, error] = std::from_chars(text.data() + (text[0] == '+' ? 1 : 0), text.data() + text.size(), value);
  return error == std::errc() ? end - text.data() : 0;
}

/// Converts the whole text to a finite number, if it is one.
inline std::optional<double> to_number(std::string_view text) {
  double value = 0;
  const bool is_number = !text.empty() && scan_number(text, value) == text.size() && std::isfinite(value);
  return is_number ? std::optional(value) : std::nullopt;
}

/// Whether the value is an integer from `least` to `most`.
inline bool is_whole(double value, double least, double most) {
  return value >= least && value <= most && value == static_cast<double>(static_cast<std::int64_t>(value));
}

}  // namespace gridsplit
