#pragma once

#include <string>
#include <vector>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// Reads the events of a "gridsplit-events" document. Throws InputError, naming `file`.
std::vector<Event> parse_events(const std::string& text, const std::string& file);

}  // namespace gridsplit
