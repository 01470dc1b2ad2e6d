#include "flow/plants.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "grid/disjoint_sets.hpp"

namespace gridsplit {
namespace {

// For sharing only: large beside any real limit, and small enough to keep the digits.
constexpr double stand_in_for_unlimited_mvar = 1e5;

double finite_mvar(double limit_mvar) {
  return std::isinf(limit_mvar) ? std::copysign(stand_in_for_unlimited_mvar, limit_mvar) : limit_mvar;
}

void move_reference_first(const Grid& grid, const Network& network, std::vector<Plant>& plants,
                          std::vector<std::string>& warnings) {
  const auto bus_of = [&](const Plant& plant) -> const Bus& { return grid.buses[network.buses[plant.node]]; };
  const auto rank = [&](const Plant& plant) {
    if (bus_of(plant).kind == BusKind::slack) return std::pair(2, -static_cast<double>(network.buses[plant.node]));
    double size_mw = 0;
    for (const int unit : plant.units) {
      size_mw += std::isinf(grid.units[unit].max_mw) ? grid.units[unit].output_mw : grid.units[unit].max_mw;
    }
    return std::pair(plant.regulates ? 1 : 0, size_mw);
  };
  std::swap(plants.front(), *std::ranges::max_element(plants, {}, rank));
  plants.front().regulates = true;
  const Bus& reference = bus_of(plants.front());
  const auto slacks =
      std::ranges::count(network.buses, BusKind::slack, [&](BusIndex bus) { return grid.buses[bus].kind; });
  if (reference.kind != BusKind::slack) {
    warnings.push_back(fmt::format("bus {} serves as the reference of an island that has {}", reference.number,
                                   slacks == 0 ? "no slack bus" : "no unit in service at its slack bus"));
  } else if (slacks > 1) {
    warnings.push_back(fmt::format("bus {} serves as the one reference of an island that has {} slack buses",
                                   reference.number, slacks));
  }
}

// Two set points with no impedance between them would drive any current.
void leave_one_regulator_to_a_busbar(const Network& network, std::vector<Plant>& plants) {
  DisjointSets busbars(network.size());
  for (const Network::Link& link : network.links) {
    if (std::abs(link.admittance.from_to.imag()) > 0.5 / least_impedance_pu) busbars.join(link.from, link.to);
  }
  std::vector<char> is_regulated(network.size());
  for (Plant& plant : plants) {
    if (plant.regulates) plant.regulates = std::exchange(is_regulated[busbars.find(plant.node)], 1) == 0;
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
      plants.push_back({.node = node, .regulates = grid.buses[unit.bus_index].kind != BusKind::pq});
    }
    Plant& plant = plants[plant_at[node]];
    plant.units.push_back(index);
    if (unit.vm_setpoint_pu > 0) plant.setpoint_pu = unit.vm_setpoint_pu;  // The last unit's counts, as in MATPOWER.
    plant.output_mw += unit.output_mw;
    plant.output_mvar += unit.output_mvar;
    plant.min_mvar += unit.min_mvar;
    plant.max_mvar += unit.max_mvar;
  }
  if (plants.empty()) return plants;
  move_reference_first(grid, network, plants, warnings);
  leave_one_regulator_to_a_busbar(network, plants);
  return plants;
}

void share_output(const Grid& grid, const Plant& plant, Complex output_mva, Flow& flow) {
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
    flow.unit_mvar[index] = plant.regulates ? finite_mvar(unit.min_mvar) + share * above_min_mvar : unit.output_mvar;
  }
  flow.unit_mw[plant.units.front()] += output_mva.real() - plant.output_mw;
}

}  // namespace gridsplit
