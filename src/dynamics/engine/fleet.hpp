#pragma once

#include <string>
#include <vector>

#include "dynamics/engine/generator.hpp"
#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// The units in service, with their models.
struct Fleet {
  std::vector<Generator> generators;  ///< In the grid's order, not started, and not yet at a node.
  std::vector<int> current_sources;   ///< Units without a machine.
  std::vector<std::string> assumptions;
};

/// Throws InputError for faulty records, and for models that we lack unless stand-ins are allowed.
Fleet assemble_fleet(const Grid& grid, const Dynamics& dynamics, bool allows_stand_ins);

}  // namespace gridsplit
