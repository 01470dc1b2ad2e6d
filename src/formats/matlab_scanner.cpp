#include "formats/matlab_scanner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "formats/text_file.hpp"

namespace gridsplit {
namespace {

constexpr std::string_view blanks = " \t\f\v";

bool is_name_start(char letter) { return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z'); }
bool is_name_part(char letter) { return is_name_start(letter) || (letter >= '0' && letter <= '9') || letter == '_'; }
bool is_opening(char letter) { return letter == '[' || letter == '{' || letter == '('; }
bool is_closing(char letter) { return letter == ']' || letter == '}' || letter == ')'; }
bool is_separator(char letter) { return letter == ';' || letter == ',' || letter == '\n'; }
bool is_comment(char letter) { return letter == '%' || letter == '#'; }

bool ends_number(char letter) {
  return letter == '\t' || letter == ' ' || is_separator(letter) || letter == ']' || is_comment(letter) || letter == 0;
}

}  // namespace

std::string_view MatlabScanner::trimmed_line(std::size_t offset) const {
  const std::size_t start = text_.rfind('\n', offset) + 1;
  std::string_view line = text_.substr(start, text_.find('\n', offset) - start);
  line.remove_prefix(std::min(line.find_first_not_of(blanks), line.size()));
  return line.substr(0, line.find_last_not_of(blanks) + 1);
}

void MatlabScanner::skip_to_line_end() { at_ = std::min(text_.find('\n', at_), text_.size()); }

// "%{" and "%}", each alone on its line, comment out all between them, and may nest.
void MatlabScanner::skip_comment() {
  const std::size_t start = at_;
  for (int depth = 0;; ++at_) {
    if (at_ >= text_.size()) throw error(start, "this block comment is never closed");
    const std::string_view line = peek() == '\n' ? "" : trimmed_line(at_);
    if (line == "%{" || line == "#{") ++depth;
    if (depth > 0 && (line == "%}" || line == "#}")) --depth;
    skip_to_line_end();
    if (depth == 0) return;
  }
}

void MatlabScanner::skip_blanks() {
  while (true) {
    const char letter = peek();
    if (letter == '\t' || letter == ' ' || letter == '\f' || letter == '\v') {
      ++at_;
    } else if (is_comment(letter)) {
      skip_comment();
    } else if (letter == '.' && text_.substr(at_).starts_with("...")) {
      skip_to_line_end();
      if (at_ < text_.size()) ++at_;
    } else {
      return;
    }
  }
}

bool MatlabScanner::next_statement() {
  for (skip_blanks(); is_separator(peek()); skip_blanks()) ++at_;
  return at_ < text_.size();
}

bool MatlabScanner::at_statement_end() {
  skip_blanks();
  return at_ == text_.size() || is_separator(peek());
}

void MatlabScanner::skip_token() {
  // Straight after a value, an apostrophe transposes it and opens no string.
  const char before = at_ > 0 ? text_[at_ - 1] : ' ';
  const bool after_value = is_name_part(before) || is_closing(before) || before == '.' || before == '\'';
  if (peek() == '"' || (peek() == '\'' && !after_value)) {
    string();
  } else {
    ++at_;
  }
}

std::string_view MatlabScanner::brackets() {
  skip_blanks();
  const std::size_t start = at_;
  if (!is_opening(peek())) return {};
  for (int depth = 0;; skip_blanks()) {
    if (at_ == text_.size()) throw never_closed(start);
    if (is_opening(peek())) ++depth;
    if (is_closing(peek())) --depth;
    skip_token();
    if (depth == 0) return text_.substr(start, at_ - start);
  }
}

void MatlabScanner::skip_statement() {
  while (!at_statement_end()) {
    if (is_closing(peek())) throw error(at_, fmt::format("this '{}' closes nothing", peek()));
    if (brackets().empty()) skip_token();
  }
}

bool MatlabScanner::accept(char symbol) {
  skip_blanks();
  if (peek() != symbol) return false;
  ++at_;
  return true;
}

std::string_view MatlabScanner::name() {
  skip_blanks();
  const std::size_t start = at_;
  if (is_name_start(peek())) {
    while (is_name_part(peek())) ++at_;
  }
  return text_.substr(start, at_ - start);
}

double MatlabScanner::number() {
  skip_blanks();
  const std::size_t start = at_;
  if (peek() == '+' && !text_.substr(at_).starts_with("+-")) ++at_;
  double value = 0;
  const auto [end, fault] = std::from_chars(text_.data() + at_, text_.data() + text_.size(), value);
  at_ = end - text_.data();
  if (fault != std::errc() || !(ends_number(peek()) || text_.substr(at_).starts_with("..."))) {
    const std::string found = excerpt(start);
    throw error(start,
                fmt::format("expected a plain number, found '{}'", found.substr(0, found.find_first_of(" \t;"))));
  }
  return value;
}

bool MatlabScanner::at_string() {
  skip_blanks();
  return peek() == '\'' || peek() == '"';
}

std::string MatlabScanner::string() {
  if (!at_string()) throw error(at_, fmt::format("expected text in quotes, found '{}'", excerpt(at_)));
  const char quote = text_[at_++];
  std::string text;
  while (true) {
    const char letter = peek();
    if (letter == '\n' || letter == 0) throw error(at_, "a quote is never closed");
    ++at_;
    if (letter == quote) {
      if (peek() != quote) return text;
      ++at_;
    }
    text += letter;
  }
}

Matrix MatlabScanner::matrix() {
  if (!accept('[')) throw error(at_, fmt::format("expected a matrix in [ ], found '{}'", excerpt(at_)));
  const std::size_t opening = at_ - 1;
  Matrix matrix;
  std::size_t in_row = 0;
  while (true) {
    skip_blanks();
    const char letter = peek();
    if (letter == 0) throw never_closed(opening);
    if (letter != ';' && letter != '\n' && letter != ']') {
      if (in_row++ == 0) matrix.row_offsets.push_back(at_);
      matrix.values.push_back(number());
      accept(',');
      continue;
    }
    if (matrix.columns == 0) matrix.columns = in_row;
    if (in_row != 0 && in_row != matrix.columns) {
      throw error(matrix.row_offsets.back(),
                  fmt::format("this row has {} values, but the rows above have {}", in_row, matrix.columns));
    }
    in_row = 0;
    ++at_;
    if (letter == ']') return matrix;
  }
}

std::vector<std::string> MatlabScanner::strings() {
  const bool is_cell_array = accept('{');
  if (!is_cell_array && !accept('['))
    throw error(at_, fmt::format("expected names in {{ }}, found '{}'", excerpt(at_)));
  const std::size_t opening = at_ - 1;
  std::vector<std::string> texts;
  while (next_statement()) {
    if (accept(is_cell_array ? '}' : ']')) {
      accept('\'');  // A row of names or a column: the order is the same.
      return texts;
    }
    texts.push_back(string());
  }
  throw never_closed(opening);
}

std::string MatlabScanner::excerpt(std::size_t offset) const {
  constexpr std::size_t max_bytes = 60;
  const std::string_view rest = text_.substr(offset, text_.find('\n', offset) - offset);
  if (rest.size() <= max_bytes) return std::string(rest);
  std::size_t length = max_bytes;
  while ((rest[length] & 0xC0) == 0x80) --length;  // Not inside a UTF-8 letter.
  return std::string(rest.substr(0, length)) + "...";
}

InputError MatlabScanner::error(std::size_t offset, const std::string& cause) const {
  return {file_, line_at(text_, offset), cause};
}

InputError MatlabScanner::never_closed(std::size_t opening) const {
  return error(opening, fmt::format("this '{}' is never closed: the file may be cut short", text_[opening]));
}

}  // namespace gridsplit
