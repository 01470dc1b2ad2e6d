#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

// Each throws InputError with the file, and the line where there is one.

/// A DYR file or a table of machines, told from the content.
Dynamics parse_dynamics(std::string_view text, const std::string& file);
Dynamics parse_dyr(std::string_view text, const std::string& file);
std::vector<Event> parse_events(const std::string& text, const std::string& file);
Curves parse_curves(std::string_view text, const std::string& file);

}  // namespace gridsplit
