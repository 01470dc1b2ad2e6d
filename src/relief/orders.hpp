#pragma once

#include <vector>

#include "grid/event_targets.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// The orders that turn the loads and units of `before` into those of `after`, in which every plant holds its own bus.
std::vector<Event> orders_between(const Grid& before, const Grid& after);

/// The indices of those branches of a `trip_branch` order that are still in service.
std::vector<int> branches_to_trip(const Grid& grid, const Event& order);

/// Applies the orders to the grid's branches, loads and units. A voltage order takes its plant off remote control.
/// Throws InputError for an order that names something that the grid lacks, or that concerns a fault.
void carry_out(Grid& grid, const std::vector<Event>& orders);
void carry_out(Grid& grid, const EventTargets& targets, const Event& order);

}  // namespace gridsplit
