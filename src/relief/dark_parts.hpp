#pragma once

#include <vector>

#include "flow/network.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// The buses of a split grid that are given up, or that nothing can keep alive.
class DarkParts {
 public:
  /// `split` has the plan's cut open.
  DarkParts(Grid split, const Plan& plan);

  /// Opens the branches, and gives up the buses, those that kept branches tie to them, and those that then have no unit
  /// to carry them.
  void give_up(const std::vector<BusIndex>& buses, const std::vector<int>& branches = {});
  [[nodiscard]] bool may_open(int branch) const;
  /// The orders that open those branches and the ones between dark buses and live ones, and trip the units that could
  /// light the dark.
  [[nodiscard]] std::vector<Event> orders() const;
  [[nodiscard]] bool is_dark(BusIndex bus) const { return is_dark_[bus] != 0; }

 private:
  [[nodiscard]] std::vector<int> border() const;

  Grid split_;
  std::vector<BusIndex> inseparable_from_;  // Labels each bus with the first one that kept branches join it to.
  std::vector<char> is_dark_;
  std::vector<char> is_opened_;  // By branch.
};

/// The buses of the network within `steps` branches of the given nodes.
std::vector<BusIndex> buses_around(const Network& network, std::vector<int> nodes, int steps);

}  // namespace gridsplit
