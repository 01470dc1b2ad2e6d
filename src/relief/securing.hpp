#pragma once

#include <vector>

#include "gridsplit/secure.hpp"
#include "relief/island/control.hpp"
#include "relief/split_grid.hpp"

namespace gridsplit {

/// What a MW shed counts for, by the index of its bus. Throws InputError for a faulty option.
std::vector<double> priorities_by_index(const Grid& grid, const SecureOptions& options);

/// What the securing of any number of cuts shares, so that the power flow before the split is solved once.
struct Securing {
  /// Throws InputError for a faulty option.
  Securing(const Grid& grid, const std::vector<TrippedBranch>& outages, const SecureOptions& secure_options);

  SecureOptions options;
  SheddingRules rules;
  /// The same, but a protected load may be shed, as the very last resort.
  SheddingRules last_resort_rules;
  StartingPoint start;
};

}  // namespace gridsplit
