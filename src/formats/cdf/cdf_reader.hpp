#pragma once

#include <string>
#include <string_view>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Whether the text starts as a file in the IEEE Common Data Format does.
bool starts_as_cdf(std::string_view text);

/// Reads a grid from the UTF-8 text of such a file. Throws InputError, naming `file`.
Grid parse_cdf(std::string_view text, const std::string& file);

}  // namespace gridsplit
