#pragma once

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Checks the switched shunts and tap changers of a grid that has passed check_grid(). Throws InputError for an
/// index out of range, a device that is listed twice, or settings that are not finite and ascending.
void check_voltage_devices(const Grid& grid);

}  // namespace gridsplit
