#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gridsplit/error.hpp"

namespace gridsplit {

/// Splits PSS/E's free format into fields: commas or blanks separate them, quotes hold text, a slash starts a comment.
/// Fields count from 0. A `name` parameter is the field's name in PSS/E's manual, for messages.
class PsseScanner {
 public:
  PsseScanner(std::string_view text, std::string file) : rest_(text), file_(std::move(file)) {}
  PsseScanner(const PsseScanner&) = delete;
  PsseScanner& operator=(const PsseScanner&) = delete;

  /// Moves to the next line that has fields; false at the end of the file.
  bool next_line();
  /// Moves to the next line that is not an "@!" comment, even if it is empty.
  bool next_line_or_empty();
  /// Moves to the next record that ends at a slash, as in a DYR file. It may span lines; line() gives the first.
  bool next_record_to_slash();
  /// Makes the next call of next_line() or next_line_or_empty() return this line again.
  void unread_line() { is_line_unread_ = true; }

  [[nodiscard]] std::size_t size() const { return fields_.size(); }
  /// False for a field that is omitted or empty.
  [[nodiscard]] bool has(std::size_t field) const { return field < fields_.size() && !fields_[field].empty(); }
  [[nodiscard]] bool is_quoted(std::size_t field) const;
  [[nodiscard]] bool is_number(std::size_t field) const;
  /// The field as it stands in the file, with any quotes.
  [[nodiscard]] std::string_view verbatim(std::size_t field) const { return has(field) ? fields_[field] : ""; }

  /// The field without quotes and outer blanks, or the fallback if that leaves nothing.
  [[nodiscard]] std::string text(std::size_t field, std::string_view fallback = "") const;
  /// The field's finite number. A missing field gives the fallback, or an error if there is none.
  [[nodiscard]] double number(std::size_t field, const char* name, std::optional<double> fallback = {}) const;
  [[nodiscard]] std::int64_t whole(std::size_t field, const char* name, std::int64_t least, std::int64_t most,
                                   std::optional<std::int64_t> fallback = {}) const;

  /// Sets the words with which error messages start, such as "load data".
  void set_section_name(const char* section_name) { section_name_ = section_name; }
  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] InputError error(const std::string& cause) const;

 private:
  /// Appends the line's fields, and says whether a slash ended them.
  bool split(std::string_view line);
  std::string_view take_data_line();

  std::string_view rest_;
  std::string last_line_;  // A copy of the last line with a line break added, if the file ends without one.
  std::string file_;
  std::vector<std::string_view> fields_;
  const char* section_name_ = nullptr;
  int line_ = 0;
  int lines_read_ = 0;
  bool is_line_unread_ = false;
};

}  // namespace gridsplit
