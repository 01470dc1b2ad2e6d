#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "coherency/swing_modes.hpp"
#include "gridsplit/coherency.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

constexpr double tie_reactance_pu = 0.1;
constexpr double rotor_inertia_pu_s2 = 0.03;
constexpr double rotor_susceptance_pu = 4;

// Buses 1, 2, ... that each have one unit and a load that takes its output, so that no power flows.
Grid grid_of_equal_plants(int buses, const Lines& lines) {
  Grid grid = make_grid(std::vector<double>(buses, 50), lines);
  for (Bus& bus : grid.buses) {
    bus.kind = bus.number == 1 ? BusKind::slack : BusKind::pv;
    bus.load_mw = 50;
  }
  for (Branch& branch : grid.branches) branch.reactance_pu = tie_reactance_pu;
  return grid;
}

Lines chain_of_lines(int first_bus, int last_bus) {
  Lines lines;
  for (int bus = first_bus; bus < last_bus; ++bus) lines.emplace_back(bus, bus + 1);
  return lines;
}

// With equal machines and lines, each eigenvalue of the graph's Laplacian gives a mode: the lines act in series with
// the machine's own reactance.
void expect_swing_frequencies(int buses, const Lines& lines, const std::vector<double>& laplacian_eigenvalues) {
  const Network network = split_into_networks(grid_of_equal_plants(buses, lines)).front();
  std::vector<BusMachine> machines(buses);
  for (int node = 0; node < buses; ++node) machines[node] = {node, rotor_inertia_pu_s2, rotor_susceptance_pu};
  const std::vector<SwingMode> modes =
      slowest_swing_modes(network, {}, machines, static_cast<int>(laplacian_eigenvalues.size()))
          .value_or(std::vector<SwingMode>());
  ASSERT_EQ(modes.size(), laplacian_eigenvalues.size());
  for (std::size_t mode = 0; mode < modes.size(); ++mode) {
    const double lines_pu = laplacian_eigenvalues[mode] / tie_reactance_pu;
    const double expected = lines_pu * rotor_susceptance_pu / (lines_pu + rotor_susceptance_pu) / rotor_inertia_pu_s2;
    EXPECT_NEAR(modes[mode].frequency_squared, expected, 1e-8 * (1 + expected)) << buses << " buses, mode " << mode;
  }
}

TEST(SwingModes, OfAChainMatchTheClosedForm) {
  for (const int buses : {2, 3, 10, 60, 3000}) {
    std::vector<double> eigenvalues(std::min(buses, 9));
    for (int mode = 0; mode < std::ssize(eigenvalues); ++mode)
      eigenvalues[mode] = 2 - 2 * std::cos(std::numbers::pi * mode / buses);
    expect_swing_frequencies(buses, chain_of_lines(1, buses), eigenvalues);
  }
}

TEST(SwingModes, OfARingComeInPairs) {
  constexpr int buses = 200;
  Lines lines = chain_of_lines(1, buses);
  lines.emplace_back(buses, 1);
  std::vector<double> eigenvalues;
  for (const int waves : {0, 1, 1, 2, 2, 3, 3})
    eigenvalues.push_back(2 - 2 * std::cos(2 * std::numbers::pi * waves / buses));
  expect_swing_frequencies(buses, lines, eigenvalues);
}

TEST(SwingModes, OfEqualPlantsAroundOneBusShareOneFrequency) {
  for (const int buses : {8, 40, 300}) {
    Lines lines;
    for (int bus = 2; bus <= buses; ++bus) lines.emplace_back(1, bus);
    expect_swing_frequencies(buses, lines, {0, 1, 1, 1, 1, 1});
  }
}

Grouping slow_groups(const Grid& grid, std::optional<int> count = {}) {
  return groups_by_slow_coherency(grid, typical_dynamics(grid), count);
}

TEST(SlowCoherency, GroupsTwoOrThreeMachines) {
  EXPECT_EQ(slow_groups(grid_of_equal_plants(2, {{1, 2}})).groups, (Groups{{1}, {2}}));
  const Grid three = grid_of_equal_plants(3, {{1, 2}, {2, 3}, {2, 3}, {2, 3}});
  EXPECT_EQ(slow_groups(three).groups, (Groups{{2, 3}, {1}}));
  EXPECT_EQ(slow_groups(three, 3).groups, (Groups{{1}, {2}, {3}}));
}

TEST(SlowCoherency, FindsIdenticalAreasThatWeakLinesJoin) {
  constexpr int areas = 5;
  constexpr int area_buses = 20;
  Lines lines;
  Groups expected(areas);
  for (int area = 0; area < areas; ++area) {
    const int hub = 1 + area * area_buses;
    for (int bus = hub; bus < hub + area_buses; ++bus) {
      expected[area].push_back(bus);
      if (bus != hub) lines.emplace_back(hub, bus);
    }
    for (int other_hub = 1; other_hub < hub; other_hub += area_buses) lines.emplace_back(other_hub, hub);
  }
  const Grid grid = grid_of_equal_plants(areas * area_buses, lines);
  EXPECT_EQ(slow_groups(grid).groups, expected);
  EXPECT_EQ(slow_groups(grid, areas).groups, expected);
}

TEST(SlowCoherency, GroupsOnlyTheLargestPartOfAGrid) {
  const Grouping grouping = slow_groups(grid_of_equal_plants(6, {{1, 2}, {3, 4}, {4, 5}, {5, 6}}), 2);
  EXPECT_EQ(grouping.groups, (Groups{{3, 4}, {5, 6}}));
  EXPECT_THAT(grouping.warnings, testing::Contains(testing::HasSubstr("the grid is in parts")));
}

}  // namespace
}  // namespace gridsplit
