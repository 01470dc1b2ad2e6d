#include "relief/slack_buses.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "flow/network.hpp"
#include "grid/disjoint_sets.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// Ranges count only up to these sizes, so that units without limits can be compared.
constexpr double max_counted_range_mw = 1e4;
constexpr double max_counted_range_mvar = 1e3;

// The units of one bus that form a voltage.
struct SlackCandidate {
  BusIndex bus = 0;
  BusKind kind = BusKind::pq;
  double room = -unlimited;  // Grows with the MW and Mvar ranges of its widest unit.
  double stated_capacity_mw = 0;
  bool is_on_remote_control = false;
};

std::map<BusIndex, std::vector<SlackCandidate>> candidates_by_part(const Grid& grid, const Grid& stated,
                                                                   const std::vector<BusIndex>& part_of) {
  std::map<BusIndex, std::vector<SlackCandidate>> parts;
  std::vector<int> place_in_part(grid.buses.size(), -1);
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Unit& unit = grid.units[index];
    if (!exists(grid, unit) || !unit.forms_voltage) continue;
    std::vector<SlackCandidate>& candidates = parts[part_of[unit.bus_index]];
    if (place_in_part[unit.bus_index] < 0) {
      place_in_part[unit.bus_index] = static_cast<int>(candidates.size());
      candidates.push_back({.bus = unit.bus_index, .kind = grid.buses[unit.bus_index].kind});
    }
    SlackCandidate& candidate = candidates[place_in_part[unit.bus_index]];
    candidate.room = std::max(candidate.room, std::min(unit.max_mw - unit.min_mw, max_counted_range_mw) *
                                                      std::min(unit.max_mvar - unit.min_mvar, max_counted_range_mvar) +
                                                  std::min(unit.max_mw, max_counted_range_mw));
    candidate.is_on_remote_control = candidate.is_on_remote_control || unit.regulated_bus_index >= 0;
    candidate.stated_capacity_mw +=
        std::isinf(stated.units[index].max_mw) ? unit.output_mw : stated.units[index].max_mw;
  }
  return parts;
}

// Labels each bus with the lowest one that branches without impedance join it to.
std::vector<BusIndex> busbar_of_each_bus(const Grid& grid) {
  constexpr double busbar_impedance_pu = 2 * least_impedance_pu;
  DisjointSets busbars(grid.buses.size());
  for (const Branch& branch : grid.branches) {
    if (std::abs(branch.resistance_pu) + std::abs(branch.reactance_pu) < busbar_impedance_pu && exists(grid, branch))
      busbars.join(branch.from_index, branch.to_index);
  }
  return busbars.representatives();
}

// A slack always holds its own bus. So the choice changes the solution if only plants on load buses can be the slack,
// if two plants share a busbar, where only one regulates, or if any plant is on remote control.
bool is_choice_free(const std::vector<SlackCandidate>& candidates, const std::vector<BusIndex>& busbar_of) {
  std::vector<BusIndex> busbars;
  for (const SlackCandidate& candidate : candidates) {
    if (candidate.is_on_remote_control) return false;
    if (candidate.kind != BusKind::pq) busbars.push_back(busbar_of[candidate.bus]);
  }
  std::ranges::sort(busbars);
  return !busbars.empty() && std::ranges::adjacent_find(busbars) == busbars.end();
}

}  // namespace

// The slack takes up any imbalance, so it is the plant with the most room where the choice is free. Elsewhere it is the
// one that a power flow of the file's grid would choose.
void choose_slack_buses(Grid& grid, const Grid& stated, const std::vector<BusIndex>& part_of) {
  const auto parts = candidates_by_part(grid, stated, part_of);
  const std::vector<BusIndex> busbar_of = busbar_of_each_bus(grid);
  for (Bus& bus : grid.buses) {
    if (bus.kind == BusKind::slack) bus.kind = BusKind::pv;
  }
  const auto by_room = [](const SlackCandidate& one) { return std::tuple(one.kind != BusKind::pq, one.room, one.bus); };
  const auto as_in_flow = [](const SlackCandidate& one) { return std::pair(one.kind, one.stated_capacity_mw); };
  for (const auto& [part, candidates] : parts) {
    if (std::ranges::count(candidates, BusKind::slack, &SlackCandidate::kind) > 1) {
      for (const SlackCandidate& candidate : candidates) grid.buses[candidate.bus].kind = candidate.kind;
      continue;
    }
    const auto chosen = is_choice_free(candidates, busbar_of) ? std::ranges::max_element(candidates, {}, by_room)
                                                              : std::ranges::max_element(candidates, {}, as_in_flow);
    grid.buses[chosen->bus].kind = BusKind::slack;
  }
}

}  // namespace gridsplit
