#include "grid/topology.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grid/disjoint_sets.hpp"
#include "grid/mix.hpp"

namespace gridsplit {

std::vector<BusIndex> connected_parts(const Grid& grid, const std::vector<int>& open_branches) {
  std::vector<char> is_open(grid.branches.size());
  for (const int index : open_branches) is_open[index] = 1;
  DisjointSets parts(grid.buses.size());
  for (std::size_t index = 0; index < grid.branches.size(); ++index) {
    const Branch& branch = grid.branches[index];
    if (!is_open[index] && exists(grid, branch)) parts.join(branch.from_index, branch.to_index);
  }
  return parts.representatives();
}

void number_circuits(Grid& grid) {
  std::vector<std::pair<std::pair<BusIndex, BusIndex>, Branch*>> by_ends;
  by_ends.reserve(grid.branches.size());
  for (Branch& branch : grid.branches) by_ends.emplace_back(std::minmax(branch.from_index, branch.to_index), &branch);
  std::sort(by_ends.begin(), by_ends.end());
  int circuit = 0;
  for (std::size_t at = 0; at < by_ends.size(); ++at) {
    circuit = at > 0 && by_ends[at].first == by_ends[at - 1].first ? circuit + 1 : 1;
    by_ends[at].second->circuit = std::to_string(circuit);
  }
}

std::string fingerprint(const Grid& grid) {
  std::uint64_t sum = 0;
  for (const Bus& bus : grid.buses) {
    if (exists(bus)) sum += mix(~static_cast<std::uint64_t>(bus.number));
  }
  for (const Branch& branch : grid.branches) {
    if (!exists(grid, branch)) continue;
    const auto [low, high] = std::minmax(grid.buses[branch.from_index].number, grid.buses[branch.to_index].number);
    std::uint64_t hash = mix(mix(low) + high);
    for (const char letter : branch.circuit) hash = mix(hash + static_cast<unsigned char>(letter));
    sum += hash;
  }
  return fmt::format("{:016x}", sum);
}

}  // namespace gridsplit
