// Suppose that every unit gave its most and that the network lost nothing. Each island would still lack some MW or
// none, and the sum of those is half the imbalance less half the total surplus. So a bound on the imbalance bounds it.

#include "shedding/shed_bound.hpp"

#include <algorithm>
#include <cmath>

#include "flow/network.hpp"
#include "grid/topology.hpp"
#include "relief/limits.hpp"

namespace gridsplit {
namespace {

// The least and the most that a load draws within its voltage limits, as shares of its stated MW.
std::pair<double, double> drawn_shares(const Bus& bus) {
  std::pair shares(1.0, 1.0);
  const auto add = [&](double share, int exponent) {
    if (share == 0) return;
    const auto excess = [&](double vm_pu) {
      return share * (std::pow(std::max(vm_pu, 0.0) / bus.load_vm_pu, exponent) - 1);
    };
    shares.first += std::min({0.0, excess(bus.vm_min_pu), excess(bus.vm_max_pu)});
    shares.second += std::max(excess(bus.vm_min_pu), excess(bus.vm_max_pu));
  };
  add(bus.current_share_of_mw, 1);
  add(bus.impedance_share_of_mw, 2);
  return shares;
}

// Equivalents and three-winding transformers have negative resistances and conductances, which give MW.
double most_gain_mw(double conductance_mw, const Bus& bus) {
  return conductance_mw < 0 ? -conductance_mw * bus.vm_max_pu * bus.vm_max_pu : 0;
}

double most_gain_mw(const Grid& grid, const Branch& branch) {
  const Bus& from = grid.buses[branch.from_index];
  const Bus& to = grid.buses[branch.to_index];
  const double shunts_mw = most_gain_mw(branch.from_shunt_mw, from) + most_gain_mw(branch.to_shunt_mw, to);
  if (branch.resistance_pu >= 0) return shunts_mw;
  if (branch.rating_mva <= 0 || to.vm_min_pu <= 0) return unlimited;
  const double shunt_pu =
      std::abs(branch.charging_pu) / 2 + std::hypot(branch.to_shunt_mw, branch.to_shunt_mvar) / grid.base_mva;
  const double current_pu = branch.rating_mva / grid.base_mva / std::min(to.vm_min_pu, 1.0) + shunt_pu * to.vm_max_pu;
  return shunts_mw - branch.resistance_pu * current_pu * current_pu * grid.base_mva;
}

// By bus. Only load counts as a demand: whatever else draws MW can be tripped, or given up with its bus.
std::vector<double> most_surplus_mw(const Grid& grid) {
  std::vector<double> surplus_mw;
  for (const Bus& bus : grid.buses) {
    const auto [least, most] = drawn_shares(bus);
    surplus_mw.push_back(most_gain_mw(bus.shunt_mw, bus) +
                         (bus.load_mw == 0 ? 0 : std::max(-bus.load_mw * least, -bus.load_mw * most)));
    if (bus.load_mw < 0) surplus_mw.back() = std::max(surplus_mw.back(), 0.0);
  }
  for (const Unit& unit : grid.units) surplus_mw[unit.bus_index] += exists(grid, unit) ? std::max(unit.max_mw, 0.0) : 0;
  for (const Branch& branch : grid.branches)
    surplus_mw[branch.from_index] += exists(grid, branch) ? most_gain_mw(grid, branch) : 0;
  for (const DcLink& link : grid.dc_links) {
    for (const Converter& end : {link.from, link.to})
      surplus_mw[end.bus_index] += exists(grid, link) ? std::max(end.injection_mw, 0.0) : 0;
  }
  return surplus_mw;
}

}  // namespace

double least_possible_shed_mw(const Grid& applied, Problem problem, const SolveOptions& search) {
  const std::vector<double> surplus_mw = most_surplus_mw(applied);
  double demand_mw = 0;
  for (const Bus& bus : applied.buses) demand_mw += std::max(bus.load_mw, 0.0);
  Grid best_case{.name = applied.name, .buses = applied.buses, .branches = applied.branches};
  for (BusIndex bus = 0; bus < std::ssize(surplus_mw); ++bus) {
    best_case.buses[bus].load_mw = std::max(-surplus_mw[bus], 0.0);
    if (surplus_mw[bus] > 0)
      best_case.units.push_back({.bus_index = bus, .output_mw = std::min(surplus_mw[bus], demand_mw)});
  }
  problem.losses = Losses::ignore;
  problem.objective = Objective::imbalance;
  problem.outages.clear();  // They are open in the grid.
  const Plan plan = solve(best_case, problem, search);
  double total_mw = 0;
  for (const Island& island : plan.islands) total_mw += island.surplus_mw;
  // A limit counts as kept within a small part of its margin.
  return plan.valid() ? std::max((plan.lower_bound_mw - total_mw) / 2 - margin_mva, 0.0) : 0;
}

}  // namespace gridsplit
