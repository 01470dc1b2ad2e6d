#pragma once

#include "defence/online/closed_loop.hpp"
#include "grid/stopwatch.hpp"

namespace gridsplit {

/// Searches from the simulation's true state at `decided_s`, with the events to come known, for a remedy that is better
/// than the loop's, and puts it in that one's place. The options' time limit goes by the stopwatch. Returns how many
/// remedies it tried.
int improve_in_hindsight(const DefenceModel& model, const Simulator& at_rest, double decided_s,
                         const Stopwatch& stopwatch, ClosedLoop& loop);

}  // namespace gridsplit
