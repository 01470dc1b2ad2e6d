#pragma once

#include <string>
#include <string_view>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Whether the text names the fields of a MATPOWER case.
bool looks_like_matpower(std::string_view text);

/// Reads a grid from the UTF-8 text of a MATPOWER case. Throws InputError, naming `file`.
Grid parse_matpower(std::string_view text, const std::string& file);

}  // namespace gridsplit
