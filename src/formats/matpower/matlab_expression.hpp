#pragma once

#include <utility>

#include "formats/matpower/matlab_scanner.hpp"
#include "formats/matpower/matlab_workspace.hpp"

namespace gridsplit {

// Both throw MatlabError for bad data, and std::domain_error for what is beyond plain arithmetic.

/// Evaluates the expression at which the scanner stands.
Matrix read_expression(MatlabScanner& scanner, Workspace& workspace);

/// Reads "(rows, columns)", or the one index of a vector, which must lie within the matrix.
std::pair<Picks, Picks> read_indices(MatlabScanner& scanner, Workspace& workspace, const Matrix& indexed);

}  // namespace gridsplit
