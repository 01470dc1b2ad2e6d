#pragma once

#include <string>
#include <string_view>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// Reads a table of time and one column for each machine from UTF-8 text. Throws InputError, naming `file`.
Curves parse_curves(std::string_view text, const std::string& file);

}  // namespace gridsplit
