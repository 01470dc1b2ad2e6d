#include "grid/topology.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grid/disjoint_sets.hpp"
#include "grid/mix.hpp"
#include "gridsplit/error.hpp"

namespace gridsplit {
namespace {

bool matches(const Grid& grid, const Branch& branch, const BranchName& name) {
  const BusNumber from = grid.buses[branch.from_index].number;
  const BusNumber to = grid.buses[branch.to_index].number;
  return std::minmax(from, to) == std::minmax(name.from, name.to) &&
         (name.circuit.empty() || name.circuit == branch.circuit);
}

}  // namespace

std::vector<BusIndex> connected_parts(const Grid& grid, const std::vector<int>& open_branches) {
  std::vector<char> is_open(grid.branches.size());
  for (const int index : open_branches) is_open[index] = 1;
  DisjointSets parts(grid.buses.size());
  for (std::size_t index = 0; index < grid.branches.size(); ++index) {
    const Branch& branch = grid.branches[index];
    if (!is_open[index] && exists(grid, branch)) parts.join(branch.from_index, branch.to_index);
  }
  std::vector<BusIndex> part_of(grid.buses.size());
  for (BusIndex bus = 0; bus < std::ssize(part_of); ++bus) part_of[bus] = parts.find(bus);
  return part_of;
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

std::vector<int> find_branches(const Grid& grid, const std::vector<BranchName>& names) {
  std::vector<int> found;
  for (const BranchName& name : names) {
    const std::size_t found_before = found.size();
    bool on_file = false;
    for (int index = 0; index < std::ssize(grid.branches); ++index) {
      if (!matches(grid, grid.branches[index], name)) continue;
      on_file = true;
      if (exists(grid, grid.branches[index])) found.push_back(index);
    }
    if (found.size() == found_before) {
      throw InputError(fmt::format("branch {}-{}{}{} {} in {}", name.from, name.to, name.circuit.empty() ? "" : ":",
                                   name.circuit, on_file ? "is already out of service" : "does not exist", grid.name));
    }
  }
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

}  // namespace gridsplit
