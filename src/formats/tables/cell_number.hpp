#pragma once

#include <optional>
#include <string_view>

namespace gridsplit {

/// Converts a spreadsheet's cell to a number, given its decimal mark. Any other mark may only group thousands.
std::optional<double> cell_number(std::string_view text, char decimal_mark);

/// Records which decimal marks a table uses, from the cells that can be read in only one way.
struct DecimalMarksSeen {
  void observe(std::string_view text);
  [[nodiscard]] bool has(char mark) const { return mark == '.' ? point : comma; }

  bool point = false;
  bool comma = false;
};

}  // namespace gridsplit
