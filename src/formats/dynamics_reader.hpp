#pragma once

#include <string>
#include <string_view>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// Reads dynamic models from a table of machines or a DYR file, as the content shows. Throws InputError, naming `file`.
Dynamics parse_dynamics(std::string_view text, const std::string& file);

/// The same, for text that is known to be a PSS/E DYR file.
Dynamics parse_dyr(std::string_view text, const std::string& file);

}  // namespace gridsplit
