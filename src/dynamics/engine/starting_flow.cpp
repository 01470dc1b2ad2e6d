#include "dynamics/engine/starting_flow.hpp"

#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// The solution with reactive limits must be this many times nearer to the file's voltages, as a file that was never
// solved is about equally far from both.
constexpr double clearly_nearer_ratio = 2;
// A unit without a rating counts as this large, so that the shares at a bus always add up to 1.
constexpr double min_unit_size_mva = 1;

double distance_from_file_pu(const Grid& grid, const Flow& flow) {
  double sum_pu = flow.converged ? 0 : unlimited;
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) sum_pu += std::abs(flow.vm_pu[bus] - grid.buses[bus].vm_pu);
  return sum_pu;
}

// The units of a bus start from the file's Mvar, as in PSS/E, and share the power flow's change by their ratings.
void keep_stated_mvar_shares(const Grid& grid, Flow& flow) {
  std::vector<double> change_mvar(grid.buses.size());
  std::vector<double> size_mva(grid.buses.size());
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Unit& unit = grid.units[index];
    if (!exists(grid, unit)) continue;
    change_mvar[unit.bus_index] += flow.unit_mvar[index] - unit.output_mvar;
    size_mva[unit.bus_index] += std::max(unit.base_mva, min_unit_size_mva);
  }
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Unit& unit = grid.units[index];
    if (!exists(grid, unit)) continue;
    flow.unit_mvar[index] = unit.output_mvar + change_mvar[unit.bus_index] *
                                                   std::max(unit.base_mva, min_unit_size_mva) /
                                                   size_mva[unit.bus_index];
  }
}

}  // namespace

Flow starting_flow(const Grid& grid) {
  Flow flow = power_flow(grid);
  Flow limited = power_flow(grid, {.q_limits = true});
  if (distance_from_file_pu(grid, limited) < distance_from_file_pu(grid, flow) / clearly_nearer_ratio) {
    flow = std::move(limited);
    flow.warnings.emplace_back(
        "the power flow at the start keeps the units' reactive limits, as the file's solution does");
  }
  keep_stated_mvar_shares(grid, flow);
  return flow;
}

}  // namespace gridsplit
