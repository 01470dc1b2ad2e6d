#include "relief/island/regulators.hpp"

#include <algorithm>
#include <iterator>

namespace gridsplit {

ConverterRegulation::ConverterRegulation(const Grid& grid, const Network& network) : grid_(grid) {
  std::ranges::copy_if(network.terminals, std::back_inserter(terminals_),
                       [&](Network::Terminal terminal) { return converter_at(grid, terminal).regulates_voltage; });
  if (!terminals_.empty()) busbar_of_ = busbars_of(network);
}

bool ConverterRegulation::shares_busbar_with(const Plant& plant) const {
  return std::ranges::any_of(
      terminals_, [&](Network::Terminal terminal) { return busbar_of_[terminal.node] == busbar_of_[plant.node]; });
}

// A busbar has one regulator. A converter at another of its nodes gives its stated Mvar.
void ConverterRegulation::add_to(std::vector<Regulator>& regulators, NewtonRaphson& newton) const {
  for (const Network::Terminal terminal : terminals_) {
    const Converter& converter = converter_at(grid_, terminal);
    auto regulator = std::ranges::find(regulators, busbar_of_[terminal.node],
                                       [&](const Regulator& other) { return busbar_of_[other.node]; });
    if (regulator == regulators.end()) {
      regulator = regulators.insert(regulator, {terminal.node, 0, 0});
      newton.node_types[terminal.node] = NodeType::pv;
      newton.vm_pu[terminal.node] = converter.vm_setpoint_pu;
    }
    if (regulator->node != terminal.node) continue;
    regulator->min_mvar += converter.min_mvar - converter.injection_mvar;
    regulator->max_mvar += converter.max_mvar - converter.injection_mvar;
  }
}

}  // namespace gridsplit
