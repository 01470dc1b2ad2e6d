#pragma once

#include <string>
#include <vector>

#include "dynamics/engine/generator.hpp"
#include "gridsplit/dynamics.hpp"

namespace gridsplit {

/// The grid's units in service, each with its dynamic models.
struct Fleet {
  std::vector<Generator> generators;  ///< In the order of the grid's units. They have no node or initial state yet.
  std::vector<int> current_sources;   ///< The units without a machine model, which become constant currents.
  std::vector<std::string> assumptions;
};

/// Matches the records to the units. Throws InputError for a faulty record, and for an unsupported model or a unit
/// without a machine unless stand-ins are allowed.
Fleet assemble_fleet(const Grid& grid, const Dynamics& dynamics, bool allows_stand_ins);

}  // namespace gridsplit
