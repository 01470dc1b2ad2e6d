#pragma once

#include <vector>

#include "gridsplit/secure.hpp"
#include "relief/split_grid.hpp"

namespace gridsplit {

/// What a MW shed counts for, by the index of its bus. Throws InputError for a faulty option.
std::vector<double> priorities_by_index(const Grid& grid, const SecureOptions& options);

/// Finds the orders with which a plan's islands keep their limits. One object serves any number of plans for the same
/// grid and outages, so that the power flow before the split is solved once.
class Securing {
 public:
  /// Throws InputError for a faulty option.
  Securing(const Grid& grid, const std::vector<TrippedBranch>& outages, const SecureOptions& options);

  /// Fills in Plan::secure of a valid plan of this grid, and returns the MW shed, weighted by priority. Where that
  /// would clearly be more than `max_shed_mw`, it may give up, and returns nothing.
  std::optional<double> secure(Plan& plan, double max_shed_mw = unlimited) const;

 private:
  SecureOptions options_;
  std::vector<double> priorities_;
  StartingPoint start_;
};

}  // namespace gridsplit
