#pragma once

#include <string>
#include <vector>

#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// A simulation's quantities over time.
std::string to_csv(const Curves& curves);
/// A search's progress over time.
std::string to_csv(const std::vector<TracePoint>& trace);

}  // namespace gridsplit
