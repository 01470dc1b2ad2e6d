#include "flow/plants.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "grid/disjoint_sets.hpp"

namespace gridsplit {
namespace {

// Replaces an infinite limit when a plant's Mvar are shared among its units. It is far above any real limit, yet small
// enough to lose no precision that matters.
constexpr double unlimited_substitute_mvar = 1e5;
// A branch above this susceptance has no impedance of its own. The half leaves room for a tap ratio.
constexpr double busbar_susceptance_pu = 0.5 / least_impedance_pu;

double finite_mvar(double limit_mvar) {
  return std::isinf(limit_mvar) ? std::copysign(unlimited_substitute_mvar, limit_mvar) : limit_mvar;
}

void move_reference_first(const Grid& grid, const Network& network, std::vector<Plant>& plants,
                          std::vector<std::string>& warnings) {
  const auto bus_of = [&](const Plant& plant) -> const Bus& { return grid.buses[network.buses[plant.node]]; };
  const auto rank = [&](const Plant& plant) {
    if (bus_of(plant).kind == BusKind::slack) return std::pair(2, -static_cast<double>(network.buses[plant.node]));
    double capacity_mw = 0;
    for (const int unit : plant.units) {
      capacity_mw += std::isinf(grid.units[unit].max_mw) ? grid.units[unit].output_mw : grid.units[unit].max_mw;
    }
    return std::pair(plant.regulates_voltage ? 1 : 0, capacity_mw);
  };
  std::swap(plants.front(), *std::ranges::max_element(plants, {}, rank));
  plants.front().regulates_voltage = true;
  const Bus& reference = bus_of(plants.front());
  const auto slack_count =
      std::ranges::count(network.buses, BusKind::slack, [&](BusIndex bus) { return grid.buses[bus].kind; });
  if (reference.kind != BusKind::slack) {
    warnings.push_back(fmt::format("bus {} serves as the reference of an island that has {}", reference.number,
                                   slack_count == 0 ? "no slack bus" : "no unit in service at its slack bus"));
  } else if (slack_count > 1) {
    warnings.push_back(fmt::format("bus {} serves as the one reference of an island that has {} slack buses",
                                   reference.number, slack_count));
  }
}

// Two voltage set points with no impedance between them would drive an unbounded current, so only the first counts.
void keep_one_regulator_per_busbar(const Network& network, std::vector<Plant>& plants) {
  DisjointSets busbars(network.size());
  for (const Network::Link& link : network.links) {
    if (std::abs(link.admittance.from_to.imag()) > busbar_susceptance_pu) busbars.join(link.from, link.to);
  }
  std::vector<char> is_regulated(network.size());
  for (Plant& plant : plants) {
    if (plant.regulates_voltage)
      plant.regulates_voltage = std::exchange(is_regulated[busbars.find(plant.node)], 1) == 0;
  }
}

}  // namespace

std::vector<Plant> find_plants(const Grid& grid, const Network& network, std::vector<std::string>& warnings) {
  std::vector<Plant> plants;
  std::vector<int> plant_at(network.size(), -1);
  for (const auto [index, node] : network.sources) {
    const Unit& unit = grid.units[index];
    if (plant_at[node] < 0) {
      plant_at[node] = static_cast<int>(plants.size());
      plants.push_back({.node = node, .regulates_voltage = grid.buses[unit.bus_index].kind != BusKind::pq});
    }
    Plant& plant = plants[plant_at[node]];
    plant.units.push_back(index);
    if (unit.vm_setpoint_pu > 0) plant.setpoint_pu = unit.vm_setpoint_pu;  // The last one counts, as in MATPOWER.
    plant.output_mw += unit.output_mw;
    plant.output_mvar += unit.output_mvar;
    plant.min_mvar += unit.min_mvar;
    plant.max_mvar += unit.max_mvar;
  }
  if (plants.empty()) return plants;
  move_reference_first(grid, network, plants, warnings);
  keep_one_regulator_per_busbar(network, plants);
  return plants;
}

void share_among_units(const Grid& grid, const Plant& plant, Complex output_mva, Flow& flow) {
  double above_min_mvar = output_mva.imag();
  double range_mvar = 0;
  for (const int index : plant.units) {
    above_min_mvar -= finite_mvar(grid.units[index].min_mvar);
    range_mvar += finite_mvar(grid.units[index].max_mvar) - finite_mvar(grid.units[index].min_mvar);
  }
  for (const int index : plant.units) {
    const Unit& unit = grid.units[index];
    const double share = range_mvar > 0 ? (finite_mvar(unit.max_mvar) - finite_mvar(unit.min_mvar)) / range_mvar
                                        : 1 / static_cast<double>(plant.units.size());
    flow.unit_mw[index] = unit.output_mw;
    flow.unit_mvar[index] =
        plant.regulates_voltage ? finite_mvar(unit.min_mvar) + share * above_min_mvar : unit.output_mvar;
  }
  flow.unit_mw[plant.units.front()] += output_mva.real() - plant.output_mw;
}

}  // namespace gridsplit
