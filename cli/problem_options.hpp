#pragma once

#include "gridsplit/secure.hpp"
#include "options.hpp"

namespace gridsplit::cli {

// Options that several commands share.

/// What a cut is scored by, apart from the groups.
void add_scoring_options(Options& options, Problem& problem);
/// What a cut must respect.
void add_constraint_options(Options& options, Problem& problem);
void add_objective_options(Options& options, Problem& problem);
void add_secure_options(Options& options, SecureOptions& secure);
void add_search_options(Options& options, SolveOptions& search);

}  // namespace gridsplit::cli
