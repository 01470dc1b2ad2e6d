#include "grid/injections.hpp"

#include "grid/topology.hpp"

namespace gridsplit {

std::vector<double> generation_by_bus_mw(const Grid& grid) {
  std::vector<double> generation_mw(grid.buses.size());
  for (const Unit& unit : grid.units) {
    if (exists(grid, unit)) generation_mw[unit.bus_index] += unit.output_mw;
  }
  for (const DcLink& link : grid.dc_links) {
    if (!exists(grid, link)) continue;
    for (const Converter& end : {link.from, link.to}) generation_mw[end.bus_index] += end.injection_mw;
  }
  return generation_mw;
}

}  // namespace gridsplit
