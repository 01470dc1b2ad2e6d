#pragma once

#include <vector>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// The events and the plan's part, in the order of time. Throws InputError for a faulty option or event.
std::vector<Event> make_schedule(const Grid& grid, std::vector<Event> events, const SimulationOptions& options);

}  // namespace gridsplit
