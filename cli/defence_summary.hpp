#pragma once

#include <string>

#include "gridsplit/defence.hpp"

namespace gridsplit::cli {

std::string describe(const Grid& grid, const Defence& defence);

}  // namespace gridsplit::cli
