#pragma once

#include <string>

#include "formats/matpower/matpower_fields.hpp"

namespace gridsplit {

/// The case's fields in a MAT file. For a worker process only: libmatio and HDF5 can crash on a damaged file, and
/// nothing is freed. Throws InputError, without a file.
MatpowerFields read_mat_variables(const std::string& file);

}  // namespace gridsplit
