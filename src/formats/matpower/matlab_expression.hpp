#pragma once

#include <utility>

#include "formats/matpower/matlab_scanner.hpp"
#include "formats/matpower/matlab_workspace.hpp"

namespace gridsplit {

// Both throw MatlabError for bad data, and std::domain_error for anything but plain arithmetic.

/// Evaluates the expression at which the scanner stands.
Matrix read_expression(MatlabScanner& scanner, MatlabWorkspace& workspace);

/// Reads "(rows, columns)", or the one index of a vector, which must lie within the matrix.
std::pair<Indices, Indices> read_indices(MatlabScanner& scanner, MatlabWorkspace& workspace, const Matrix& indexed);

}  // namespace gridsplit
