#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/matlab_scanner.hpp"

namespace gridsplit {

/// The fields of a MATPOWER case that describe the grid.
struct MatpowerFields {
  std::optional<double> base_mva;
  std::optional<Matrix> bus;
  std::optional<Matrix> gen;
  std::optional<Matrix> branch;
  Matrix dcline;
  std::vector<std::string> bus_names;
  std::size_t bus_names_offset = 0;
};

/// Collects them from a case file's statements. Any other statement that could change them is an InputError.
MatpowerFields read_matpower_fields(MatlabScanner& scanner);

}  // namespace gridsplit
