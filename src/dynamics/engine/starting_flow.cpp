#include "dynamics/engine/starting_flow.hpp"

#include "grid/topology.hpp"

namespace gridsplit {
namespace {

double distance_from_file_pu(const Grid& grid, const Flow& flow) {
  double sum_pu = flow.converged ? 0 : unlimited;
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) sum_pu += std::abs(flow.vm_pu[bus] - grid.buses[bus].vm_pu);
  return sum_pu;
}

// The units of a bus start from the file's Mvar, as in PSS/E, and share what the power flow changes by their size.
void keep_stated_mvar_shares(const Grid& grid, Flow& flow) {
  std::vector<double> change_mvar(grid.buses.size());
  std::vector<double> size_mva(grid.buses.size());
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Unit& unit = grid.units[index];
    if (!exists(grid, unit)) continue;
    change_mvar[unit.bus_index] += flow.unit_mvar[index] - unit.output_mvar;
    size_mva[unit.bus_index] += std::max(unit.base_mva, 1.0);
  }
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Unit& unit = grid.units[index];
    if (!exists(grid, unit)) continue;
    flow.unit_mvar[index] =
        unit.output_mvar + change_mvar[unit.bus_index] * std::max(unit.base_mva, 1.0) / size_mva[unit.bus_index];
  }
}

}  // namespace

Flow starting_flow(const Grid& grid) {
  Flow flow = power_flow(grid);
  Flow limited = power_flow(grid, {.q_limits = true});
  // Clearly nearer, as a file that was never solved is about as far from both.
  if (distance_from_file_pu(grid, limited) < distance_from_file_pu(grid, flow) / 2) {
    flow = std::move(limited);
    flow.warnings.emplace_back(
        "the power flow at the start keeps the units' reactive limits, as the file's solution does");
  }
  keep_stated_mvar_shares(grid, flow);
  return flow;
}

}  // namespace gridsplit
