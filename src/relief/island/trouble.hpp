#pragma once

#include <vector>

#include "relief/island/relief_steps.hpp"

namespace gridsplit {

/// Why an island does not hold, as what it could do without.
struct Trouble {
  /// A link to open, or else a node to give up.
  struct Sacrifice {
    int link = -1;
    int node = -1;
    double removed_share = 1;  ///< Of the trouble, to first order.
  };

  std::vector<Sacrifice> sacrifices;  ///< Those that interrupt the least MW for what they remove come first.
  std::vector<int> nodes;             ///< Where limits are broken most, or the voltage collapses.
};

/// For a search that has ended without keeping the limits. `violation` is that of its last linear program, and
/// `is_solved` tells whether its last power flow converged.
Trouble find_trouble(const Grid& before, ReliefSteps& steps, double violation, bool is_solved);

}  // namespace gridsplit
