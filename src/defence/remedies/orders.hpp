#pragma once

#include <compare>
#include <vector>

#include "defence/look_ahead/model.hpp"

namespace gridsplit {

/// An order as the search handles it.
struct Order {
  EventKind kind = EventKind::trip_branch;
  int target = 0;    ///< The index of a branch, a unit or, for shedding, a bus.
  double value = 0;  ///< In MW or pu.
  Remedy remedy = Remedy::split;
  double after_s = 0;  ///< After the first breakers open.

  friend auto operator<=>(const Order&, const Order&) = default;  // NOLINT(modernize-use-nullptr): a false alarm.
};

using Orders = std::vector<Order>;

/// Adds an order. Shedding at one bus adds up, a set point replaces an earlier one, and nothing is tripped twice.
void add_order(Orders& orders, const Order& order);
/// The targets of the orders of one kind.
std::vector<int> targets_of(const Orders& orders, EventKind kind);
double ordered_shed_mw(const Orders& orders);
int count_breakers(const Orders& orders);
/// Each once, in the order of the enumeration.
std::vector<Remedy> remedies_of(const Orders& orders);
void add_remedies(std::vector<Remedy>& remedies, const std::vector<Remedy>& more);

/// In order of time.
std::vector<Event> events_of(const Grid& grid, const Orders& orders, double split_s);

}  // namespace gridsplit
