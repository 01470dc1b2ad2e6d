#pragma once

#include <vector>

#include "grid/event_targets.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// Sheds this much of the bus's stated MW, and the same share of its Mvar.
void shed_load(Bus& bus, double mw);
/// Lets the unit hold its own bus at this voltage, and so takes it off remote control.
void set_voltage(Unit& unit, double vm_pu);
void switch_shunt(Grid& grid, int shunt_index, double mvar);

/// The orders that turn the loads, units, shunts and taps of `before` into those of `after`.
std::vector<Event> orders_between(const Grid& before, const Grid& after);

/// The indices of those branches of a `trip_branch` order that are still in service.
std::vector<int> branches_to_trip(const Grid& grid, const Event& order);

/// Applies the orders to the grid.
/// Throws InputError for an order that names something that the grid lacks, or that concerns a fault.
void carry_out(Grid& grid, const std::vector<Event>& orders);
void carry_out(Grid& grid, const EventTargets& targets, const Event& order);

}  // namespace gridsplit
