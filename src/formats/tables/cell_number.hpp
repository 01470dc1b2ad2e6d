#pragma once

#include <optional>
#include <string_view>

namespace gridsplit {

/// The number in a spreadsheet's cell, given its decimal mark. Any other mark may only group thousands.
std::optional<double> cell_number(std::string_view text, char decimal_mark);

/// The decimal marks that some cells have proved to be in use.
struct MarksSeen {
  void look_at(std::string_view text);
  [[nodiscard]] bool has(char mark) const { return mark == '.' ? point : comma; }

  bool point = false;
  bool comma = false;
};

}  // namespace gridsplit
