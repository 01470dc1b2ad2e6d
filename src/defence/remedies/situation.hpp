#pragma once

#include <functional>
#include <optional>

#include "defence/look_ahead/look_ahead.hpp"
#include "defence/remedies/orders.hpp"

namespace gridsplit {

/// What a search for a remedy starts from.
struct Situation {
  LookAhead start;  ///< At the present, without any new order.
  double split_s;   ///< When the breakers will open.
  Orders earlier;   ///< Those of earlier decisions. What they have failed to open is not ordered again.
  /// Where load is best shed: the buses of the machines that fall behind in the first slip. May be empty.
  std::vector<BusIndex> lagging_buses;

  [[nodiscard]] const DefenceModel& model() const { return start.model(); }
  /// The branches that are open, or will be by the split.
  [[nodiscard]] std::vector<int> open_branches() const;
  /// The same, with those that the orders open.
  [[nodiscard]] std::vector<int> open_branches(const Orders& orders) const;
  /// How many more branches may be opened, if that is limited.
  [[nodiscard]] std::optional<int> branches_left(const Orders& orders) const;
  [[nodiscard]] bool permits(const Orders& orders) const;
};

/// A remedy that is worth a look-ahead.
struct Proposal {
  Orders orders;
  /// How much less promising it is than its estimated loss says, as a share of the load.
  double doubt = 0;
  /// For orders that are costly to find, such as a cut: it completes them if their turn comes, or returns false.
  std::function<bool(Orders&)> complete;
};

}  // namespace gridsplit
