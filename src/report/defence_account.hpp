#pragma once

#include <string>
#include <vector>

#include "gridsplit/defence.hpp"
#include "relief/timed_orders.hpp"

namespace gridsplit::report {

/// What the command's summary and the page both say of a defence. The texts are plain, and empty where there is nothing
/// to say.
struct DefenceAccount {
  std::string foresight;  ///< Sentences on when trouble was foreseen, and what comes of it with relays alone.
  std::string remedies;   ///< "split the grid, trip units and shed load"
  std::string hindsight;  ///< A sentence, where the relays alone do as well.
  std::vector<OrderStep> steps;
};

DefenceAccount account_of(const Grid& grid, const Defence& defence);

/// Whether there are orders, and a run with them.
inline bool has_remedy(const Defence& defence) { return defence.plan && defence.with && defence.split_s; }

}  // namespace gridsplit::report
