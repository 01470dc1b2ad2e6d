#pragma once

#include <string>
#include <string_view>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Whether the text starts with the header of a PSS/E RAW file.
bool starts_as_raw(std::string_view text);
/// The same, but allows a few lines of title above the header. Other formats may pass this test too.
bool starts_as_raw_below_title(std::string_view text);

/// Reads a grid from the UTF-8 text of a PSS/E RAW file. Throws InputError, naming `file`.
Grid parse_raw(std::string_view text, const std::string& file);

}  // namespace gridsplit
