#include "islanding/model/weights.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "flow/dc_flow.hpp"
#include "grid/disjoint_sets.hpp"
#include "grid/injections.hpp"
#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "grid/validation.hpp"
#include "gridsplit/flow.hpp"
#include "islanding/options.hpp"

namespace gridsplit {
namespace {

// Real grids lose a few per cent of their load, so a larger mismatch points to a faulty dispatch.
constexpr double plausible_loss_share = 0.1;

// The totals of one connected part of the grid.
struct PartTotals {
  BusIndex group_bus = 0;  // Names the part in a warning.
  double surplus_mw = 0;
  double positive_load_mw = 0;
};

std::string loss_warning(const Grid& grid, const PartTotals& part, bool is_only_part) {
  const std::string where =
      is_only_part ? "" : fmt::format(" in the part with bus {}", grid.buses[part.group_bus].number);
  return fmt::format("generation is {:.1f} MW {} the load of {:.1f} MW{}: too far for losses, so check the dispatch{}",
                     std::abs(part.surplus_mw), part.surplus_mw > 0 ? "above" : "below", part.positive_load_mw, where,
                     grid.is_plain_graph ? "" : "; if the slack's output was never solved, use --losses flow");
}

void find_connectivity(const Grid& grid, const Problem& problem, WeightedBuses& buses) {
  buses.outages = find_branches(grid, problem.outages, OutOfService::skip);
  buses.kept = find_branches(grid, problem.kept, OutOfService::skip);
  buses.closed_branches.reserve(grid.branches.size());
  DisjointSets parts(grid.buses.size());
  for (int index = 0; index < std::ssize(grid.branches); ++index) {
    const Branch& branch = grid.branches[index];
    if (!exists(grid, branch) || std::ranges::binary_search(buses.outages, index)) continue;
    const bool is_kept = (problem.keeps_transformers && branch.kind == BranchKind::transformer) ||
                         std::ranges::binary_search(buses.kept, index);
    buses.closed_branches.push_back({branch.from_index, branch.to_index, index, is_kept});
    parts.join(branch.from_index, branch.to_index);
  }
  buses.part_of = parts.representatives();
}

// The grid without the outages and without the buses that no group reaches.
Grid energised_grid(Grid grid, const WeightedBuses& buses) {
  for (const int index : buses.outages) grid.branches[index].in_service = false;
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    if (!buses.reaches_group[bus]) grid.buses[bus].kind = BusKind::isolated;
  }
  return grid;
}

// The slack's solved output replaces the file's. Shunts count as losses, as does what a load draws beyond its stated
// value, so that each part's weights sum to zero.
void charge_flow_losses(const Grid& grid, WeightedBuses& buses) {
  const Grid energised = energised_grid(grid, buses);
  const Flow flow = power_flow(energised);
  if (!flow.converged) {
    buses.failure = "the AC power flow that gives the losses did not converge: " + flow.reason;
    return;
  }
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Unit& unit = grid.units[index];
    if (exists(energised, unit)) buses.generation_mw[unit.bus_index] += flow.unit_mw[index] - unit.output_mw;
  }
  for (std::size_t bus = 0; bus < grid.buses.size(); ++bus) {
    buses.losses_mw[bus] = grid.buses[bus].shunt_mw * flow.vm_pu[bus] * flow.vm_pu[bus];
    if (flow.vm_pu[bus] > 0) buses.losses_mw[bus] += flow.load_mw[bus] - grid.buses[bus].load_mw;
  }
  buses.flow_mw.resize(grid.branches.size());
  for (const ClosedBranch& closed : buses.closed_branches) {
    const BranchFlow& ends = flow.branches[closed.branch];
    buses.flow_mw[closed.branch] = (std::abs(ends.from_mw) + std::abs(ends.to_mw)) / 2;
    const double loss_mw = ends.from_mw + ends.to_mw;
    const double to_share = grid.buses[closed.to].is_star_point ? 0 : 0.5;
    buses.losses_mw[closed.from] += (1 - to_share) * loss_mw;
    buses.losses_mw[closed.to] += to_share * loss_mw;
  }
}

}  // namespace

WeightedBuses weigh_buses(const Grid& grid, const Problem& problem, OneGroup one_group) {
  WeightedBuses buses = connect_buses(grid, problem, one_group);
  weigh_connected_buses(grid, problem, buses);
  return buses;
}

WeightedBuses connect_buses(const Grid& grid, const Problem& problem, OneGroup one_group) {
  check_grid(grid);
  check_options(problem, TakenBy::evaluate);
  WeightedBuses buses;
  buses.groups = resolve_groups(grid, problem.groups, one_group);
  find_connectivity(grid, problem, buses);
  buses.reaches_group.resize(grid.buses.size());
  for (const std::vector<BusIndex>& group : buses.groups) {
    for (const BusIndex bus : group) buses.reaches_group[buses.part_of[bus]] = 1;
  }
  std::vector<BusIndex> left_out;
  for (BusIndex bus = 0; bus < std::ssize(grid.buses); ++bus) {
    buses.reaches_group[bus] = buses.reaches_group[buses.part_of[bus]];
    if (buses.reaches_group[bus] || !exists(grid.buses[bus]) || grid.buses[bus].is_star_point) continue;
    left_out.push_back(bus);
    buses.left_out_buses.push_back(grid.buses[bus].number);
  }
  if (!left_out.empty())
    buses.warnings.push_back("cut off from every group, and left out of the islands: " + name_buses(grid, left_out));
  return buses;
}

void weigh_connected_buses(const Grid& grid, const Problem& problem, WeightedBuses& buses) {
  const std::size_t bus_count = grid.buses.size();
  buses.generation_mw = generation_by_bus_mw(grid);
  std::vector<PartTotals> parts;
  std::vector<int> part_number(bus_count, -1);
  for (const std::vector<BusIndex>& group : buses.groups) {
    for (const BusIndex bus : group) {
      int& number = part_number[buses.part_of[bus]];
      if (number >= 0) continue;
      number = static_cast<int>(parts.size());
      parts.push_back({.group_bus = bus});
    }
  }
  for (std::size_t bus = 0; bus < bus_count; ++bus) {
    if (!buses.reaches_group[bus]) continue;
    PartTotals& part = parts[part_number[buses.part_of[bus]]];
    part.surplus_mw += buses.generation_mw[bus] - grid.buses[bus].load_mw;
    part.positive_load_mw += std::max(grid.buses[bus].load_mw, 0.0);
  }

  const bool spreads_losses = problem.losses == Losses::spread;
  std::vector<double> loss_share;
  for (const PartTotals& part : parts) {
    const bool is_charged = spreads_losses && part.positive_load_mw > 0;
    loss_share.push_back(is_charged ? part.surplus_mw / part.positive_load_mw : 0);
    if (spreads_losses && std::abs(part.surplus_mw) > plausible_loss_share * part.positive_load_mw) {
      buses.warnings.push_back(loss_warning(grid, part, parts.size() == 1));
    }
  }

  buses.losses_mw.resize(bus_count);
  if (problem.losses == Losses::flow) charge_flow_losses(grid, buses);
  buses.weight_mw.resize(bus_count);
  for (std::size_t bus = 0; bus < bus_count; ++bus) {
    buses.positive_generation_mw += std::max(buses.generation_mw[bus], 0.0);
    if (!buses.reaches_group[bus]) continue;
    const double load_mw = grid.buses[bus].load_mw;
    buses.losses_mw[bus] += loss_share[part_number[buses.part_of[bus]]] * std::max(load_mw, 0.0);
    buses.weight_mw[bus] = buses.generation_mw[bus] - load_mw - buses.losses_mw[bus];
  }
}

void measure_flows(const Grid& grid, WeightedBuses& buses) {
  if (!buses.flow_mw.empty() || !buses.failure.empty()) return;
  buses.flow_mw.resize(grid.branches.size());
  for (const Network& network : split_into_networks(energised_grid(grid, buses))) {
    PartTotals part;
    for (const BusIndex bus : network.buses) {
      part.surplus_mw += buses.generation_mw[bus] - grid.buses[bus].load_mw;
      part.positive_load_mw += std::max(grid.buses[bus].load_mw, 0.0);
    }
    const double loss_share = part.positive_load_mw > 0 ? part.surplus_mw / part.positive_load_mw : 0;
    std::vector<double> injection_pu;
    for (const BusIndex bus : network.buses) {
      const double load_mw = grid.buses[bus].load_mw;
      injection_pu.push_back((buses.generation_mw[bus] - load_mw - loss_share * std::max(load_mw, 0.0)) /
                             grid.base_mva);
    }
    const auto angles_rad = dc_angles_rad(grid, network, injection_pu, 0);
    if (!angles_rad) {
      buses.failure = "the DC power flow that gives the disruption has no solution";
      return;
    }
    for (const Network::Link& link : network.links)
      buses.flow_mw[link.branch] = std::abs(dc_flow_mw(grid, link, *angles_rad));
  }
}

Weights objective_weights(const Problem& problem) {
  if (problem.objective != Objective::weighted)
    return problem.objective == Objective::imbalance ? Weights{1, 0, 0} : Weights{0, 1, 0};
  return problem.weights;
}

}  // namespace gridsplit
