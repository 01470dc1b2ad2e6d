#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// Reads a table of classical machines (GENCLS), each with a governor (TGOV1) if it has a droop. Returns nothing if the
/// text has no such table's header. Throws InputError with the file and line.
std::optional<Dynamics> parse_machine_table(std::string_view text, const std::string& file);

}  // namespace gridsplit
