#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "formats/matpower/matrix.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// The numeric fields of a MATPOWER case that describe the grid.
inline constexpr std::array<const char*, 6> matpower_grid_fields = {"version", "baseMVA", "bus",
                                                                    "gen",     "branch",  "dcline"};

/// Fields of MATPOWER's extensions that add to the grid, and that we do not read.
inline constexpr std::array<const char*, 5> matpower_unread_fields = {"convdc", "dcconv", "bus3p", "storage", "switch"};

/// The fields of a case as a .m or .mat file holds them, before they are checked and made into a grid.
struct MatpowerFields {
  std::map<std::string, Matrix, std::less<>> matrices;
  std::vector<std::string> bus_names;
  std::vector<std::string> unread;                          ///< Those of matpower_unread_fields that are not empty.
  std::map<std::string, std::size_t, std::less<>> offsets;  ///< Where in a text each field was last assigned.
  std::string prefix = "mpc.";                              ///< Empty if the fields are separate variables.
};

/// Checks the fields and builds the grid. Throws InputError, naming `file` and, if `text` is given, the line.
Grid grid_of_matpower_fields(const MatpowerFields& fields, const std::string& file, std::string_view text = {});

}  // namespace gridsplit
