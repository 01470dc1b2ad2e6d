#pragma once

#include <string>

#include "relief/timed_orders.hpp"
#include "report/map_state.hpp"

namespace gridsplit::report {

// All return HTML. A row that stands for a bus or a branch carries its index, so that a click can show it.

/// Lists the orders: the branches to trip, the load to shed, the units and devices to move, and what goes dark.
std::string order_sheet(const Grid& grid, const MapState& map_state, const Plan& plan);
/// Lists a defence's orders step by step. Without `split_s`, the times count from its first breakers.
std::string order_sheet(const Grid& grid, const MapState& map_state, const std::vector<OrderStep>& steps,
                        std::optional<double> split_s);
/// Lists a simulation's events in the order of time. A relay's shedding at many buses takes one row.
std::string event_sheet(const Grid& grid, const std::vector<Event>& events);
/// Says what the relays did, when and why, with a row for each relay and reason. It is empty if none acted.
std::string relay_table(const std::vector<Event>& events);

/// With `has_verdicts`, it says what each island sheds and whether it holds.
std::string island_table(const Plan& plan, bool has_verdicts);
std::string island_table(const Simulation& run);
/// Compares the plan's imbalance with the search's first and best, and the bound. The trace must not be empty.
std::string search_table(const Plan& plan, const std::vector<TracePoint>& trace);
/// `start` names the state that preexisting violations date from: "the split".
std::string violation_table(const Security& security, std::string_view start);

}  // namespace gridsplit::report
