#include "relief/dark_parts.hpp"

#include <algorithm>
#include <utility>

#include "grid/disjoint_sets.hpp"
#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "relief/limits.hpp"

namespace gridsplit {

DarkParts::DarkParts(Grid split, const Plan& plan)
    : split_(std::move(split)), is_dark_(split_.buses.size()), is_opened_(split_.branches.size()) {
  DisjointSets inseparable(split_.buses.size());
  const auto keep = [&](const Branch& branch) {
    if (exists(split_, branch)) inseparable.join(branch.from_index, branch.to_index);
  };
  for (const TrippedBranch& kept : plan.kept) keep(split_.branches[kept.position - 1]);
  for (const Branch& branch : split_.branches) {
    if (plan.problem.keeps_transformers && branch.kind == BranchKind::transformer) keep(branch);
  }
  inseparable_from_ = inseparable.representatives();
  give_up({});
}

std::vector<int> DarkParts::border() const {
  std::vector<int> branches;
  for (int index = 0; index < std::ssize(split_.branches); ++index) {
    const Branch& branch = split_.branches[index];
    const int dark_ends = is_dark_[branch.from_index] + is_dark_[branch.to_index];
    if (exists(split_, branch) && (dark_ends == 1 || (dark_ends == 0 && is_opened_[index]))) branches.push_back(index);
  }
  return branches;
}

bool DarkParts::may_open(int branch) const {
  return inseparable_from_[split_.branches[branch].from_index] != inseparable_from_[split_.branches[branch].to_index];
}

// A condenser can keep a part alive only while that has no load.
void DarkParts::give_up(const std::vector<BusIndex>& buses, const std::vector<int>& branches) {
  for (const int branch : branches) is_opened_[branch] = 1;
  for (const BusIndex bus : buses) is_dark_[inseparable_from_[bus]] = 1;
  for (std::size_t bus = 0; bus < is_dark_.size(); ++bus) is_dark_[bus] = is_dark_[inseparable_from_[bus]];
  const std::vector<BusIndex> part_of = connected_parts(split_, border());
  std::vector<char> has_load(part_of.size());
  for (std::size_t bus = 0; bus < part_of.size(); ++bus) {
    if (split_.buses[bus].load_mw > 0) has_load[part_of[bus]] = 1;
  }
  std::vector<char> is_carried(part_of.size());
  for (const Unit& unit : split_.units) {
    const BusIndex part = part_of[unit.bus_index];
    if (exists(split_, unit) && (has_load[part] ? can_carry_island(unit) : unit.forms_voltage)) is_carried[part] = 1;
  }
  for (std::size_t bus = 0; bus < part_of.size(); ++bus) {
    if (exists(split_.buses[bus]) && !is_carried[part_of[bus]]) is_dark_[bus] = 1;
  }
}

std::vector<Event> DarkParts::orders() const {
  std::vector<Event> orders;
  for (const TrippedBranch& branch : branch_identity(split_, border()))
    orders.push_back({.kind = EventKind::trip_branch, .branch = exact_name(branch)});
  for (const Unit& unit : split_.units) {
    const Bus& bus = split_.buses[unit.bus_index];
    if (exists(split_, unit) && unit.forms_voltage && is_dark(unit.bus_index) && !bus.is_star_point)
      orders.push_back({.kind = EventKind::trip_unit, .bus = bus.number, .unit = unit.id});
  }
  return orders;
}

std::vector<BusIndex> buses_around(const Network& network, std::vector<int> nodes, int steps) {
  std::vector<char> is_reached(network.size());
  std::erase_if(nodes, [&](int node) { return std::exchange(is_reached[node], 1) != 0; });
  for (std::size_t done = 0; steps > 0 && done < nodes.size(); --steps) {
    for (const std::size_t end = nodes.size(); done < end; ++done) {
      for (int at = network.pattern.row_start[nodes[done]]; at < network.pattern.row_start[nodes[done] + 1]; ++at) {
        if (!std::exchange(is_reached[network.pattern.column[at]], 1)) nodes.push_back(network.pattern.column[at]);
      }
    }
  }
  for (int& node : nodes) node = network.buses[node];
  return nodes;
}

}  // namespace gridsplit
