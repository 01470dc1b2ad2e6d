#pragma once

#include "defence/remedies/situation.hpp"

namespace gridsplit {

/// The orders as a plan. Its `tripped` is their first cut, and all else is among its actions. Whether it holds is left
/// to judge_final_limits().
Plan plan_of(const Situation& situation, const Orders& orders);

/// Adds the orders of a later decision, as events, to a plan whose split is at this time.
void add_later_orders(const DefenceModel& model, std::vector<Event> orders, double split_s, Plan& plan);

/// The reverse of these. The plan does not say which remedy an order serves, so that is taken from those it uses.
Orders orders_of(const Grid& grid, const Plan& plan, const std::vector<Remedy>& used);

}  // namespace gridsplit
