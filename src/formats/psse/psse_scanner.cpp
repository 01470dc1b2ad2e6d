#include "formats/psse/psse_scanner.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "formats/text/number_text.hpp"
#include "formats/text/words.hpp"

namespace gridsplit {
namespace {

// Far more than any record has. It limits the memory that a damaged file can take.
constexpr std::size_t max_psse_fields = 10'000;

// Whether a character ends a field that is not quoted. A table, because nearly every byte of a file is tested.
constexpr std::array<bool, 256> ends_psse_field = [] {
  std::array<bool, 256> ends{};
  for (const unsigned char letter : {' ', '\t', ',', '/', '\n'}) ends[letter] = true;
  return ends;
}();

bool is_quote(char letter) { return letter == '\'' || letter == '"'; }

// Whether what follows a quote can only be the rest of the record, and not more of a name such as 'KINGS' LYNN'.
bool is_closing_quote(std::string_view after, char quote) {
  const std::size_t gap = after.find_first_not_of(" \t");
  if (gap == std::string_view::npos || after[gap] == ',') return true;
  if (gap == 0) return false;
  const char next = after[gap];
  if (next == quote) return !after.substr(gap + 1).starts_with(',') && after.find(quote, gap + 1) != after.npos;
  return is_digit(next) || is_quote(next) || next == '-' || next == '+' || next == '.' || next == '/';
}

// PSS/E writes a name's apostrophes as they are, so the closing quote is told by what follows it.
std::size_t quoted_length(std::string_view text) {
  const char quote = text[0];
  std::size_t possible_length = 0;
  for (std::size_t at = text.find(quote, 1); at != std::string_view::npos; at = text.find(quote, at + 1)) {
    if (is_closing_quote(text.substr(at + 1), quote)) return at + 1;
    if (possible_length > 0) break;
    if (ends_psse_field[static_cast<unsigned char>(text[at + 1])]) possible_length = at + 1;
  }
  return possible_length > 0 ? possible_length : text.size();
}

// Converts a field to a number, which may have Fortran's D as its exponent. The text must be a view into its line,
// because scan_decimal() reads the character after it.
std::optional<double> fortran_number(std::string_view text) {
  if (text.empty()) return std::nullopt;
  if (double value = 0; scan_decimal(text.data(), value) == text.data() + text.size()) return value;
  if (const auto value = to_number(text)) return value;
  const std::size_t exponent = text.find_first_of("dD");
  if (exponent == std::string_view::npos) return std::nullopt;
  return to_number(std::string(text).replace(exponent, 1, "e"));
}

}  // namespace

// The inner loops need no test for the end, because a line break follows each line in memory.
bool PsseScanner::split(std::string_view line) {
  const char* const end = line.data() + line.size();
  for (const char* at = line.data(); at < end;) {
    if (*at == '/') return true;
    if (fields_.size() == max_psse_fields) throw error(fmt::format("more than {} fields", max_psse_fields));
    const char* const start = at;
    if (is_quote(*at)) {
      at += quoted_length({at, end});
    } else {
      while (!ends_psse_field[static_cast<unsigned char>(*at)]) ++at;
    }
    fields_.emplace_back(start, at);
    while (is_blank(*at)) ++at;
    if (*at == ',') ++at;
    while (is_blank(*at)) ++at;
  }
  return false;
}

std::string_view PsseScanner::take_data_line() {
  while (!rest_.empty()) {
    ++lines_read_;
    if (!rest_.ends_with('\n') && rest_.find('\n') == std::string_view::npos)
      rest_ = last_line_.assign(rest_).append("\n");
    const std::string_view line = trimmed(take_line(rest_));
    if (!line.starts_with("@!")) return line;
  }
  return {};
}

bool PsseScanner::next_line_or_empty() {
  if (std::exchange(is_line_unread_, false)) return true;
  fields_.clear();
  if (rest_.empty()) return false;
  const std::string_view line = take_data_line();
  line_ = lines_read_;
  split(line);
  return true;
}

bool PsseScanner::next_line() {
  while (next_line_or_empty()) {
    if (!fields_.empty()) return true;
  }
  return false;
}

bool PsseScanner::next_record_to_slash() {
  fields_.clear();
  while (!rest_.empty()) {
    const std::string_view line = take_data_line();
    if (fields_.empty()) line_ = lines_read_;
    if (!line.starts_with("//") && split(line) && !fields_.empty()) return true;
  }
  if (!fields_.empty()) throw error("no '/' ends this record: the file may be cut short");
  return false;
}

bool PsseScanner::is_quoted(std::size_t field) const { return has(field) && is_quote(fields_[field][0]); }

bool PsseScanner::is_number(std::size_t field) const { return fortran_number(verbatim(field)).has_value(); }

std::string PsseScanner::text(std::size_t field, std::string_view fallback) const {
  std::string_view inner = verbatim(field);
  if (!is_quoted(field)) return std::string(inner.empty() ? fallback : inner);
  const char quote = inner[0];
  if (inner.size() < 2 || inner.back() != quote)
    throw error(fmt::format("a quote is never closed: {}", excerpt(inner)));
  inner = trimmed(inner.substr(1, inner.size() - 2));
  std::string text(inner.empty() ? fallback : inner);
  const auto is_doubled_quote = [quote](char first, char second) { return first == quote && second == quote; };
  text.erase(std::unique(text.begin(), text.end(), is_doubled_quote), text.end());
  return text;
}

double PsseScanner::number(std::size_t field, const char* name, std::optional<double> fallback) const {
  if (!has(field)) {
    if (!fallback) throw error(fmt::format("{} is missing", name));
    return *fallback;
  }
  const std::optional<double> value = fortran_number(fields_[field]);
  if (!value) throw error(fmt::format("{} is {}, not a number", name, excerpt(fields_[field])));
  return *value;
}

std::int64_t PsseScanner::whole(std::size_t field, const char* name, std::int64_t least, std::int64_t most,
                                std::optional<std::int64_t> fallback) const {
  if (fallback && !has(field)) return *fallback;
  const double value = number(field, name);
  if (!is_whole(value, static_cast<double>(least), static_cast<double>(most))) {
    throw error(fmt::format("{} is {}, not a whole number from {} to {}", name, value, least, most));
  }
  return static_cast<std::int64_t>(value);
}

InputError PsseScanner::error(const std::string& cause) const {
  return {file_, line_, section_name_ != nullptr ? fmt::format("{}: {}", section_name_, cause) : cause};
}

}  // namespace gridsplit
