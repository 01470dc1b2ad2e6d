#pragma once

#include <string>
#include <string_view>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// The grid in UTF-8 text of any format. Throws InputError, naming `file`.
Grid parse_grid(std::string_view text, const std::string& file);

}  // namespace gridsplit
