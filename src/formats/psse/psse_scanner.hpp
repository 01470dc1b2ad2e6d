#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gridsplit/error.hpp"

namespace gridsplit {

/// Splits PSS/E's free format into fields: commas or blanks part them, quotes hold text, a slash starts a comment.
/// Fields count from 0. The `name` beside one is its name in PSS/E's manual, for messages.
class PsseScanner {
 public:
  PsseScanner(std::string_view text, std::string file) : rest_(text), file_(std::move(file)) {}
  PsseScanner(const PsseScanner&) = delete;
  PsseScanner& operator=(const PsseScanner&) = delete;

  /// Moves to the next line that has fields; false at the end of the file.
  bool next_line();
  /// Moves to the next line but for "@!" comments, even if it is empty.
  bool next_line_or_empty();
  /// Moves to the next record that runs over lines up to a slash, as in a DYR file. line() is its first.
  bool next_record_to_slash();
  /// The next move stays on this line.
  void hold_line() { is_held_ = true; }

  [[nodiscard]] std::size_t size() const { return fields_.size(); }
  /// False for a field that is omitted or empty.
  [[nodiscard]] bool has(std::size_t field) const { return field < fields_.size() && !fields_[field].empty(); }
  [[nodiscard]] bool is_quoted(std::size_t field) const;
  [[nodiscard]] bool is_number(std::size_t field) const;
  /// As it stands in the file.
  [[nodiscard]] std::string_view spelling(std::size_t field) const { return has(field) ? fields_[field] : ""; }

  /// Without quotes and outer blanks. The fallback stands for a text that is then empty.
  [[nodiscard]] std::string text(std::size_t field, std::string_view fallback = "") const;
  /// Finite. Without a fallback, the field must be there.
  [[nodiscard]] double number(std::size_t field, const char* name, std::optional<double> fallback = {}) const;
  [[nodiscard]] std::int64_t whole(std::size_t field, const char* name, std::int64_t least, std::int64_t most,
                                   std::optional<std::int64_t> fallback = {}) const;

  /// Messages start with this, such as "load data".
  void set_subject(const char* subject) { subject_ = subject; }
  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] InputError error(const std::string& cause) const;

 private:
  /// Appends the line's fields, and says whether a slash ended them.
  bool split(std::string_view line);
  std::string_view take_data_line();

  std::string_view rest_;
  std::string last_line_;  // With the line end that the file lacks.
  std::string file_;
  std::vector<std::string_view> fields_;
  const char* subject_ = nullptr;
  int line_ = 0;
  int lines_taken_ = 0;
  bool is_held_ = false;
};

}  // namespace gridsplit
