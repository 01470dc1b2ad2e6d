#include "formats/tables/cell_number.hpp"

#include <string>

#include "formats/text/number_text.hpp"

namespace gridsplit {
namespace {

// The length of the thousands mark with which the text starts.
std::size_t thousands_mark_length(std::string_view text, char decimal_mark) {
  for (const std::string_view mark : {decimal_mark == '.' ? "," : ".", " ", "'", "\u202F", "\u2019"}) {
    if (text.starts_with(mark)) return mark.size();
  }
  return 0;
}

}  // namespace

std::optional<double> cell_number(std::string_view text, char decimal_mark) {
  std::string plain;
  for (const std::string_view sign : {"-", "\u2212", "+"}) {
    if (!text.starts_with(sign)) continue;
    plain = sign == "+" ? "+" : "-";
    text.remove_prefix(sign.size());
    break;
  }
  const auto take_digits = [&] {
    std::size_t count = 0;
    while (count < text.size() && is_digit(text[count])) ++count;
    plain += text.substr(0, count);
    text.remove_prefix(count);
    return count;
  };
  const bool starts_with_zero = text.starts_with('0');
  const std::size_t leading = take_digits();
  while (const std::size_t length = thousands_mark_length(text, decimal_mark)) {
    text.remove_prefix(length);
    if (starts_with_zero || leading == 0 || leading > 3 || take_digits() != 3) return std::nullopt;
  }
  if (text.starts_with(decimal_mark)) {
    plain += '.';
    text.remove_prefix(1);
  }
  return to_number(plain.append(text));
}

void MarksSeen::look_at(std::string_view text) {
  if (text.find_first_of(point ? "," : comma ? "." : ".,") == std::string_view::npos) return;
  const bool fits_point = cell_number(text, '.').has_value();
  const bool fits_comma = cell_number(text, ',').has_value();
  point = point || (fits_point && !fits_comma);
  comma = comma || (fits_comma && !fits_point);
}

}  // namespace gridsplit
