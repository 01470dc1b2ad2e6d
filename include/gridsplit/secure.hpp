#pragma once

#include "gridsplit/islanding.hpp"

namespace gridsplit {

/// The plan at the grid's operating point, with Plan::secure: the orders that keep each island within its limits.
/// Throws InputError for a plan that is not valid or was made for another network.
[[nodiscard]] Plan secure(const Grid& grid, const Plan& plan, const SecureOptions& options = {});

/// Secures several good cuts, and returns the one that holds with the least shedding.
[[nodiscard]] Plan solve_secure(const Grid& grid, const Problem& problem, const SolveOptions& search = {},
                                const SecureOptions& options = {});

/// The grid after a secured plan: solved, with a slack in each island and the limits as they were applied.
[[nodiscard]] Grid grid_after(const Grid& grid, const Plan& plan);

}  // namespace gridsplit
