#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Whether the bytes start as a MAT file of version 5 to 7.3 does.
bool starts_as_mat(std::string_view bytes);

/// The MATPOWER case in the MAT file at this path, whose bytes these are. Throws InputError.
Grid read_mat(const std::filesystem::path& path, std::string bytes);

}  // namespace gridsplit
