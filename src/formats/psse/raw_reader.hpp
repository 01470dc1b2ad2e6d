#pragma once

#include <string>
#include <string_view>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Whether the text starts as a PSS/E RAW file does, below at most this many lines of title.
bool starts_as_raw(std::string_view text, int title_lines);

/// The grid in the UTF-8 text of a PSS/E RAW file. Throws InputError, naming `file`.
Grid parse_raw(std::string_view text, const std::string& file);

}  // namespace gridsplit
