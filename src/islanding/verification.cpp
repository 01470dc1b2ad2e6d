#include "islanding/verification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "gridsplit/islanding.hpp"
#include "islanding/bounds/imbalance_bound.hpp"
#include "islanding/bounds/infeasibility.hpp"
#include "islanding/model/reduction.hpp"

namespace gridsplit {
namespace {

constexpr int no_group = -1;
// Islands whose generation and load differ by less than this are at the same operating point, but for rounding.
constexpr double same_operating_point_mw = 1e-5;

std::vector<int> concatenated(std::vector<int> first, const std::vector<int>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// The grid's connected parts after the cut.
class GridAfterCut {
 public:
  GridAfterCut(const Grid& grid, const WeightedBuses& buses, const std::vector<int>& cut)
      : grid_(grid),
        buses_(buses),
        cut_(cut),
        part_of_(connected_parts(grid, concatenated(cut, buses.outages))),
        group_of_part_(grid.buses.size(), no_group) {
    for (int group = 0; group < std::ssize(buses.groups); ++group) {
      group_of_part_[part_of_[buses.groups[group].front()]] = group;
    }
  }

  /// Why the cut is not a valid split, or empty if it is.
  [[nodiscard]] std::string why_invalid() const {
    for (const auto check : {&GridAfterCut::joined_groups, &GridAfterCut::split_group, &GridAfterCut::stranded_buses}) {
      if (std::string found = (this->*check)(); !found.empty()) return found;
    }
    return "";
  }

  /// A branch that separates no islands draws only a warning, as published cuts have some and their islands are valid.
  void warn_of_needless_branches(std::vector<std::string>& warnings) const {
    for (const int index : cut_) {
      const Branch& branch = grid_.branches[index];
      const bool is_energised = buses_.reaches_group[branch.from_index];
      if (is_energised && part_of_[branch.from_index] != part_of_[branch.to_index]) continue;
      warnings.push_back(fmt::format("branch {} need not be tripped: it lies {}",
                                     label_of(branch_identity(grid_, index)),
                                     is_energised ? fmt::format("inside island {}", group_of(branch.from_index) + 1)
                                                  : "in a part that is cut off from every group"));
    }
  }

  [[nodiscard]] std::vector<Island> islands() const {
    std::vector<Island> islands(buses_.groups.size());
    for (BusIndex bus = 0; bus < std::ssize(grid_.buses); ++bus) {
      if (!buses_.reaches_group[bus] || grid_.buses[bus].is_star_point) continue;
      Island& island = islands[group_of(bus)];
      island.buses.push_back(number(bus));
      island.generation_mw += buses_.generation_mw[bus];
      island.load_mw += grid_.buses[bus].load_mw;
      island.losses_mw += buses_.losses_mw[bus];
    }
    for (Island& island : islands) island.surplus_mw = island.generation_mw - island.load_mw - island.losses_mw;
    return islands;
  }

 private:
  [[nodiscard]] BusNumber number(BusIndex bus) const { return grid_.buses[bus].number; }
  [[nodiscard]] int group_of(BusIndex bus) const { return group_of_part_[part_of_[bus]]; }

  [[nodiscard]] std::string joined_groups() const {
    for (int group = 0; group < std::ssize(buses_.groups); ++group) {
      const int other = group_of(buses_.groups[group].front());
      if (other != group) return fmt::format("groups {} and {} are still connected", group + 1, other + 1);
    }
    return "";
  }

  [[nodiscard]] std::string split_group() const {
    for (int group = 0; group < std::ssize(buses_.groups); ++group) {
      const BusIndex first = buses_.groups[group].front();
      for (const BusIndex bus : buses_.groups[group]) {
        if (part_of_[bus] == part_of_[first]) continue;
        return fmt::format("group {} is split: bus {} is not connected to bus {}", group + 1, number(bus),
                           number(first));
      }
    }
    return "";
  }

  [[nodiscard]] std::string stranded_buses() const {
    std::vector<BusIndex> stranded;
    for (BusIndex bus = 0; bus < std::ssize(grid_.buses); ++bus) {
      if (buses_.reaches_group[bus] && group_of(bus) == no_group && !grid_.buses[bus].is_star_point)
        stranded.push_back(bus);
    }
    return stranded.empty() ? "" : fmt::format("the cut leaves {} without any group", name_buses(grid_, stranded));
  }

  const Grid& grid_;
  const WeightedBuses& buses_;
  const std::vector<int>& cut_;
  std::vector<BusIndex> part_of_;
  std::vector<int> group_of_part_;
};

std::string broken_constraint(const Grid& grid, const Problem& problem, const WeightedBuses& buses,
                              const std::vector<int>& cut) {
  for (const int index : cut) {
    const bool is_transformer = grid.branches[index].kind == BranchKind::transformer;
    if (std::ranges::binary_search(buses.kept, index) || (problem.keeps_transformers && is_transformer)) {
      return fmt::format("branch {} is to be kept", label_of(branch_identity(grid, index)));
    }
  }
  if (problem.max_tripped && std::ssize(cut) > *problem.max_tripped) {
    return fmt::format("it trips {} branches, and at most {} may be", cut.size(), *problem.max_tripped);
  }
  return "";
}

}  // namespace

double least_possible_imbalance_mw(const Grid& grid, const WeightedBuses& buses) {
  if (buses.groups.size() < 2 || !explain_conflict(grid, buses).empty()) return 0;
  const std::optional<BusGraph> reduced = reduce(build_graph(buses));
  return reduced ? ImbalanceBound(reduced->graph).mw(reduced->graph.pins()) : 0;
}

Plan empty_plan(const Grid& grid, const Problem& problem, const WeightedBuses& buses) {
  Plan plan;
  plan.grid_name = grid.name;
  plan.fingerprint = fingerprint(grid);
  plan.problem = problem;
  plan.left_out_buses = buses.left_out_buses;
  plan.warnings = buses.warnings;
  plan.outages = branch_identity(grid, buses.outages);
  plan.kept = branch_identity(grid, buses.kept);
  return plan;
}

Plan verify_cut(const Grid& grid, const WeightedBuses& buses, Plan plan, const std::vector<int>& cut) {
  plan.tripped = branch_identity(grid, cut);
  const GridAfterCut cut_grid(grid, buses, cut);
  plan.reason = cut_grid.why_invalid();
  if (plan.reason.empty()) plan.reason = broken_constraint(grid, plan.problem, buses, cut);
  plan.status = plan.reason.empty() ? Status::feasible : Status::invalid;
  if (!plan.valid()) return plan;
  cut_grid.warn_of_needless_branches(plan.warnings);
  plan.islands = cut_grid.islands();
  if (!buses.flow_mw.empty())
    plan.disruption_mw = std::transform_reduce(cut.begin(), cut.end(), 0.0, std::plus(),
                                               [&](int index) { return buses.flow_mw[index]; });
  for (const Island& island : plan.islands) plan.imbalance_mw += std::abs(island.surplus_mw);
  if (buses.positive_generation_mw > 0) plan.imbalance_percent = 100 * plan.imbalance_mw / buses.positive_generation_mw;
  plan.lower_bound_mw = std::min(plan.lower_bound_mw, plan.imbalance_mw);  // Equal ones may differ by rounding.
  return plan;
}

namespace {

Plan score_cut(const Grid& grid, const Problem& problem, const std::vector<BranchName>& cut, OneGroup one_group) {
  WeightedBuses buses = weigh_buses(grid, problem, one_group);
  Plan plan = empty_plan(grid, problem, buses);
  plan.reason = buses.failure;
  if (!plan.reason.empty()) return plan;
  if (!grid.is_plain_graph) measure_flows(grid, buses);
  if (!buses.failure.empty()) buses.flow_mw.clear();
  plan.lower_bound_mw = least_possible_imbalance_mw(grid, buses);
  std::vector<int> to_trip;
  for (const int index : find_branches(grid, cut, OutOfService::refuse)) {
    if (std::ranges::binary_search(buses.outages, index)) {
      plan.warnings.push_back(
          fmt::format("branch {} need not be tripped: it is out already", label_of(branch_identity(grid, index))));
    } else {
      to_trip.push_back(index);
    }
  }
  return verify_cut(grid, buses, std::move(plan), to_trip);
}

}  // namespace

Plan evaluate(const Grid& grid, const Problem& problem, const std::vector<BranchName>& cut) {
  return score_cut(grid, problem, cut, OneGroup::refused);
}

Plan rescore_plan(const Grid& grid, const Plan& plan) {
  if (!plan.valid()) throw InputError("the plan has no valid split: " + plan.reason);
  if (plan.fingerprint != fingerprint(grid)) {
    throw InputError(
        fmt::format("the plan was made for another network: the buses and branches of {} are not those of {}",
                    grid.name, plan.grid_name));
  }
  std::vector<BranchName> cut;
  std::ranges::transform(plan.tripped, std::back_inserter(cut), exact_name);
  Plan scored = score_cut(grid, plan.problem, cut, OneGroup::allowed);
  const auto is_same = [](const Island& one, const Island& other) {
    return std::abs(one.generation_mw - other.generation_mw) + std::abs(one.load_mw - other.load_mw) <
           same_operating_point_mw;
  };
  if (std::ranges::equal(scored.islands, plan.islands, is_same)) {  // Then what the search found still stands.
    scored.status = plan.status;
    scored.lower_bound_mw = plan.lower_bound_mw;
    scored.search = plan.search;
    scored.alternatives = plan.alternatives;
  }
  return scored;
}

}  // namespace gridsplit
