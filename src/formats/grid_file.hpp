#pragma once

#include <string>
#include <string_view>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Reads a grid from UTF-8 text, in whichever format its content shows. Throws InputError, naming `file`.
Grid parse_grid(std::string_view text, const std::string& file);

/// Describes the files that read_grid() takes, for a program's help: "A PSS/E RAW, ... or IEEE CDF file".
std::string grid_file_help();

}  // namespace gridsplit
