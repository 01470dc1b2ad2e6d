#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "dynamics/engine/reduced_factors.hpp"
#include "dynamics/simulator.hpp"
#include "flow/network.hpp"
#include "formats/dynamics_reader.hpp"
#include "support/samples.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

TEST(UnitPhasor, IsTheCosineAndSine) {
  for (int tenth = -4000; tenth <= 4000; ++tenth) {
    const double angle_rad = tenth / 10.0;
    EXPECT_NEAR(unit_phasor(angle_rad).real, std::cos(angle_rad), 1e-13);
    EXPECT_NEAR(unit_phasor(angle_rad).imag, std::sin(angle_rad), 1e-13);
  }
}

// Few kept nodes take the dense product and many the substitutions. Empty diagonals force pivoting.
TEST(ReducedFactors, SolveAsTheWholeFactorsDo) {
  Random random(1);
  const auto number = [&] { return Complex(random.fraction() - 0.5, random.fraction() - 0.5); };
  for (const int keep_every : {1, 2, 30}) {
    const Pattern pattern = split_into_networks(random_grid(random, 300, 150)).front().pattern;
    std::vector<Complex> matrix(pattern.column.size());
    std::ranges::generate(matrix, number);
    std::vector<char> is_kept(pattern.size());
    std::vector<Complex> currents(pattern.size());
    for (int node = 0; node < pattern.size(); ++node) {
      Complex& diagonal = matrix[pattern.entry(node, node)];
      diagonal = node % 50 == 0 ? 0 : diagonal + 3.0;
      is_kept[node] = node % keep_every == 0 ? 1 : 0;
      if (is_kept[node]) currents[node] = number();
    }
    SparseLu<Complex> lu(pattern);
    ASSERT_TRUE(lu.factor(matrix));
    ASSERT_FALSE(std::ranges::is_sorted(lu.factors().unknown_of_row));
    std::vector<Complex> expected = currents;
    lu.solve(expected);
    ReducedFactors factors(lu.factors(), is_kept);
    std::vector<Complex> kept(pattern.size());
    factors.solve(currents, kept);
    std::vector<Complex> all = kept;
    factors.complete(all);
    for (int node = 0; node < pattern.size(); ++node) {
      EXPECT_LT(std::abs(all[node] - expected[node]), 1e-9) << node;
      EXPECT_TRUE(!is_kept[node] || kept[node] == all[node]) << node;
    }
  }
}

// A ring of plants, each with a load. Between them they have every model of the sample.
struct Ring {
  Ring() {
    const std::vector<ModelRecord> records = parse_dyr(sample_text("dynamics/all.dyr"), "all.dyr").records;
    Lines lines;
    for (int bus = 1; bus <= plants; ++bus) lines.emplace_back(bus, bus % plants + 1);
    grid = make_grid(std::vector<double>(plants, 60), lines);
    for (Bus& bus : grid.buses) {
      bus.load_mw = 60;
      bus.kind = bus.number == 1 ? BusKind::slack : BusKind::pv;
    }
    for (Branch& branch : grid.branches) branch.reactance_pu = 0.1;
    for (const ModelKind kind : {ModelKind::machine, ModelKind::exciter, ModelKind::governor, ModelKind::stabiliser}) {
      std::vector<ModelRecord> of_kind = records;
      std::erase_if(of_kind, [&](const ModelRecord& record) { return find_model(record.model)->kind != kind; });
      for (int bus = 1; bus <= plants; ++bus) dynamics.records.emplace_back(of_kind[bus % of_kind.size()]).bus = bus;
    }
  }

  [[nodiscard]] Simulation run(const SimulationOptions& options) const {
    return simulate(grid, dynamics, fault, options);
  }

  static constexpr int plants = 24;
  Grid grid;
  Dynamics dynamics;
  std::vector<Event> fault = {{.kind = EventKind::fault, .time_s = 0.1, .bus = 3},
                              {.kind = EventKind::clear, .time_s = 0.15}};
};

TEST(VectorLanes, GiveTheSameDigitsWithEveryInstructionSet) {
  const Ring ring;
  const platform::VectorInstructions widest = platform::vector_instructions;
  const Curves expected = ring.run({.until_s = 0.5}).angles_deg;
  EXPECT_GT(std::abs(expected.values.back() - expected.at(0, Ring::plants - 1)), 0.1);
  for (const auto narrower : {platform::VectorInstructions::baseline, platform::VectorInstructions::avx2}) {
    platform::vector_instructions = std::min(narrower, widest);
    EXPECT_EQ(ring.run({.until_s = 0.5}).angles_deg.values, expected.values);
  }
  platform::vector_instructions = widest;
}

TEST(VectorLanes, DoNotLetAUnitsNeighboursChangeItsCurve) {
  Ring ring;
  const SimulationOptions options{.until_s = 0.3, .step_s = 0.001};
  const Curves expected = ring.run(options).angles_deg;
  std::ranges::reverse(ring.grid.units);
  const Curves reversed = ring.run(options).angles_deg;
  const std::size_t last = expected.time_s.size() - 1;
  for (std::size_t column = 0; column < Ring::plants; ++column)
    EXPECT_NEAR(reversed.at(last, Ring::plants - 1 - column), expected.at(last, column), 1e-3) << column;
}

TEST(Simulator, RunsOnFromACopyAsIfThePlanHadBeenThereFromTheStart) {
  const Ring ring;
  const Plan plan = solve(ring.grid, {.groups = {{1, 2, 3}, {12, 13}}});
  // At the start, among the long steps before the fault, with an event, and between two samples.
  for (const double split_s : {0.0, 0.08, 0.15, 0.2113}) {
    SimulationOptions options{.until_s = 0.4, .records_voltages = true};
    Simulator original(ring.grid, prepare_simulation(ring.grid, ring.dynamics, ring.fault, options), options);
    original.run_before(split_s);
    Simulator copy = original;
    copy.add_plan(plan, split_s);
    const Simulation with_plan = std::move(copy).finish();
    EXPECT_EQ(std::move(original).finish().angles_deg.values, ring.run(options).angles_deg.values);
    options.plan = &plan;
    options.split_s = split_s;
    const Simulation expected = ring.run(options);
    EXPECT_EQ(with_plan.islands.size(), 2);
    EXPECT_EQ(with_plan.angles_deg.values, expected.angles_deg.values) << split_s;
    EXPECT_EQ(with_plan.voltages_pu.values, expected.voltages_pu.values) << split_s;
  }
}

double largest_difference(const Curves& coarse, const Curves& fine) {
  const std::size_t stride = (fine.time_s.size() - 1) / (coarse.time_s.size() - 1);
  double largest = 0;
  for (std::size_t row = 0; row < coarse.time_s.size(); ++row) {
    for (std::size_t column = 0; column < coarse.names.size(); ++column)
      largest = std::max(largest, std::abs(coarse.at(row, column) - fine.at(stride * row, column)));
  }
  return largest;
}

TEST(Simulator, TakesLongerStepsOnceTheSwingHasDiedDownAndKeepsEveryRow) {
  Ring ring;
  ring.dynamics = typical_dynamics(ring.grid);
  std::vector<double> step_ends_s;
  const Simulation run = ring.run(
      {.until_s = 9, .records_voltages = true, .progress = [&](double time_s) { step_ends_s.push_back(time_s); }});
  const auto steps_between = [&](double from_s, double to_s) {
    return std::ranges::count_if(step_ends_s, [&](double end_s) { return end_s > from_s && end_s < to_s; });
  };
  EXPECT_EQ(steps_between(0.151, 0.201), 10);
  EXPECT_LT(steps_between(7.901, 8.901), 100);  // Of 200 samples.
  ASSERT_EQ(run.angles_deg.time_s.size(), 1801);
  const Simulation fine = ring.run({.until_s = 9, .step_s = 0.001, .records_voltages = true});
  EXPECT_LT(largest_difference(run.angles_deg, fine.angles_deg), 0.01);
  EXPECT_LT(largest_difference(run.frequencies_hz, fine.frequencies_hz), 1e-4);
  EXPECT_LT(largest_difference(run.voltages_pu, fine.voltages_pu), 1e-4);
}

}  // namespace
}  // namespace gridsplit
