#pragma once

#include <vector>

#include "flow/newton.hpp"
#include "flow/plants.hpp"

namespace gridsplit {

/// All that holds one node's voltage: a plant, converters, or both.
struct Regulator {
  int node;
  /// The range of the Mvar that it gives beyond the node's specified injection.
  double min_mvar;
  double max_mvar;
};

/// The converters of one island that hold a voltage, as the power flow treats them. No order can name a converter, so
/// each keeps its set point.
class ConverterRegulation {
 public:
  ConverterRegulation(const Grid& grid, const Network& network);

  [[nodiscard]] bool shares_busbar_with(const Plant& plant) const;
  /// Adds each converter's Mvar range to its node's regulator. One that holds its node alone makes it a PV node.
  void add_to(std::vector<Regulator>& regulators, NewtonRaphson& newton) const;

 private:
  const Grid& grid_;
  std::vector<Network::Terminal> terminals_;
  std::vector<int> busbar_of_;
};

}  // namespace gridsplit
