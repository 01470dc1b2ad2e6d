#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Whether the bytes start as a MAT file of version 5 to 7.3 does.
bool starts_as_mat(std::string_view bytes);

/// The MATPOWER case in the MAT file at this path, whose bytes these are. A worker process unpacks it, so that a
/// damaged file cannot crash the caller. Throws InputError.
Grid read_mat(const std::filesystem::path& path, std::string bytes);

/// Makes a program its own worker for MAT files; call it first in main(). Where the arguments ask for a file to be
/// unpacked, it does that and ends the process.
void serve_if_mat_worker(const std::vector<std::string>& arguments);

}  // namespace gridsplit
