#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gridsplit/error.hpp"

namespace gridsplit {

struct Matrix {
  std::size_t columns = 0;
  std::vector<double> values;            ///< Row by row.
  std::vector<std::size_t> row_offsets;  ///< Where in the text each row starts, for messages.
};

/// Reads the literals of a MATLAB file. It runs nothing.
class MatlabScanner {
 public:
  MatlabScanner(std::string_view text, std::string file) : text_(text), file_(std::move(file)) {}

  /// Moves to the start of the next statement; false at the end of the file.
  bool next_statement();
  bool at_statement_end();
  /// Moves past the statement, however many lines its brackets span.
  void skip_statement();
  /// Moves past a bracketed span, if one starts here, and returns it.
  std::string_view brackets();

  bool accept(char symbol);
  /// Empty where no name stands.
  std::string_view name();
  double number();
  bool at_string();
  std::string string();
  Matrix matrix();
  std::vector<std::string> strings();

  [[nodiscard]] std::size_t offset() const { return at_; }
  /// The start of the text from there to the end of its line.
  [[nodiscard]] std::string excerpt(std::size_t offset) const;
  [[nodiscard]] InputError error(std::size_t offset, const std::string& cause) const;

 private:
  [[nodiscard]] char peek() const { return at_ < text_.size() ? text_[at_] : '\0'; }
  [[nodiscard]] std::string_view trimmed_line(std::size_t offset) const;
  void skip_blanks();
  void skip_to_line_end();
  void skip_comment();
  void skip_token();
  [[nodiscard]] InputError never_closed(std::size_t opening) const;

  std::string_view text_;
  std::string file_;
  std::size_t at_ = 0;
};

}  // namespace gridsplit
