#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace gridsplit {

/// Walks through the rows of delimited text, passing over empty ones and comments, which start with #.
class RowSplitter {
 public:
  /// A blank as the delimiter stands for any run of blanks and tabs. `line` is the number of the line above the text.
  RowSplitter(std::string_view text, char delimiter, int line = 0)
      : rest_(text), delimiter_(delimiter), lines_taken_(line) {}

  /// False at the end of the text.
  bool next();
  /// Trimmed, but still in their quotes.
  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }
  /// Then the row's cells are not to be trusted.
  [[nodiscard]] bool has_open_quote() const { return has_open_quote_; }
  /// Where the row starts.
  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] int lines_taken() const { return lines_taken_; }
  [[nodiscard]] std::string_view rest() const { return rest_; }

 private:
  void split_row();
  std::size_t pass_quotes();

  std::string_view rest_;
  char delimiter_;
  int lines_taken_;
  int line_ = 0;
  bool has_open_quote_ = false;
  std::vector<std::string_view> cells_;
};

/// What a cell says: without its quotes and outer blanks.
std::string cell_text(std::string_view cell);

/// The cell for a CSV file that a spreadsheet shows as this text, and never runs as a formula.
std::string csv_cell(std::string_view text);

}  // namespace gridsplit
