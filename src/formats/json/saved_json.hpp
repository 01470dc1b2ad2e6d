#pragma once

#include <fmt/format.h>

#include <filesystem>
#include <string>
#include <vector>

#include "formats/json/json.hpp"
#include "grid/choice_names.hpp"
#include "gridsplit/error.hpp"

namespace gridsplit {

/// A value in a file that we wrote, or a user after our example. A fault names its path, such as events[2].bus.
class SavedValue {
 public:
  SavedValue(const Json& value, std::string path) : value_(&value), path_(std::move(path)) {}

  /// Null counts as absent.
  [[nodiscard]] bool has(const char* key) const;
  [[nodiscard]] SavedValue operator[](const char* key) const;
  [[nodiscard]] std::vector<SavedValue> items() const;
  /// Empty where the key is absent.
  [[nodiscard]] std::vector<SavedValue> items(const char* key) const {
    return has(key) ? (*this)[key].items() : std::vector<SavedValue>();
  }

  [[nodiscard]] double number() const;
  [[nodiscard]] std::int64_t whole(std::int64_t most = std::numeric_limits<std::int64_t>::max()) const;
  [[nodiscard]] bool truth() const;
  /// A whole number passes for its digits, as ids are often typed so.
  [[nodiscard]] std::string text() const;
  [[nodiscard]] double number(const char* key, double fallback) const {
    return has(key) ? (*this)[key].number() : fallback;
  }
  [[nodiscard]] std::string text(const char* key) const { return has(key) ? (*this)[key].text() : ""; }
  [[nodiscard]] const Json& json() const { return *value_; }

  template <typename Choice>
  [[nodiscard]] Choice choice() const {
    return choice_named<Choice>(text(), path_);
  }

  [[nodiscard]] InputError fault(const std::string& cause) const { return InputError(path_ + " " + cause); }

 private:
  const Json* value_;
  std::string path_;
};

/// Checks the syntax, the format and that this release knows the version. Throws InputError with the file.
Json parse_saved(const std::string& text, const std::string& file, const std::string& format);

/// Without its time.
Event saved_event(const SavedValue& value);

Plan parse_plan(const std::string& text, const std::string& file, const Grid& grid);

}  // namespace gridsplit
