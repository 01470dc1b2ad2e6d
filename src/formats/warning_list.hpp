#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace gridsplit {

/// Gathers a reader's warnings: one of each kind, however many records give cause for it.
class WarningList {
 public:
  /// The text must outlive the list.
  void add(std::string_view text, int line) {
    const auto known = std::find_if(kinds_.begin(), kinds_.end(), [&](const Kind& kind) { return kind.text == text; });
    if (known == kinds_.end()) {
      kinds_.push_back({text, line});
    } else {
      ++known->more;
    }
  }

  [[nodiscard]] std::vector<std::string> texts(const std::string& file) const {
    std::vector<std::string> all;
    for (const Kind& kind : kinds_) {
      std::string& text = all.emplace_back(file + ":" + std::to_string(kind.first_line) + ": ").append(kind.text);
      if (kind.more > 0) text += " (here and " + std::to_string(kind.more) + " more)";
    }
    return all;
  }

 private:
  struct Kind {
    std::string_view text;
    int first_line = 0;
    int more = 0;
  };

  std::vector<Kind> kinds_;
};

}  // namespace gridsplit
