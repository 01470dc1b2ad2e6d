#pragma once

#include <string>
#include <string_view>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// The grid in the UTF-8 text of a MATPOWER case. Throws InputError, naming `file`.
Grid parse_matpower(std::string_view text, const std::string& file);

}  // namespace gridsplit
