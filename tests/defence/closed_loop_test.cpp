#include <gmock/gmock.h>

#include <cmath>

#include "defence/online/pmus.hpp"
#include "defence/online/tracker.hpp"
#include "defence/remedies/voltage_sensitivity.hpp"
#include "gridsplit/files.hpp"

namespace gridsplit {
namespace {

class Case39 : public testing::Test {
 protected:
  [[nodiscard]] Simulator simulator_of(const Dynamics& dynamics, const std::vector<Event>& events,
                                       double until_s) const {
    SimulationOptions options = simulation_of({});
    options.until_s = until_s;
    return {grid, prepare_simulation(grid, dynamics, events, options), options};
  }

  [[nodiscard]] DefenceModel model_of(const Simulator& at_rest) const {
    return {grid, at_rest.flow(), at_rest.state().system(), at_rest.nominal_hz(), {}};
  }

  const std::filesystem::path examples = GRIDSPLIT_SAMPLES "/../../examples";
  const Grid grid = read_grid(examples / "case39.m");
  const Dynamics classical = read_dynamics(examples / "case39-machines.csv");
  const Dynamics typical = typical_dynamics(grid);
  // Neither time is a frame's.
  const std::vector<Event> line_fault = {
      {.time_s = 0.104, .branch = BranchName{16, 17}, .location = 0.25},
      {.kind = EventKind::clear, .time_s = 0.228},
      {.kind = EventKind::trip_branch, .time_s = 0.228, .branch = BranchName{16, 17}}};
};

TEST_F(Case39, ThePmusShowThePowerFlowAndLeaveTheRunAsItIs) {
  Simulator measured = simulator_of(typical, line_fault, 0.5);
  const Simulation plain = Simulator(measured).finish();
  SimulatedPmus pmus(grid, 60);
  std::vector<PmuFrame> frames;
  while (const auto more = pmus.advance(measured)) frames.insert(frames.end(), more->begin(), more->end());
  ASSERT_EQ(frames.size(), 31U);
  for (std::size_t unit = 0; unit < grid.units.size(); ++unit) {
    const Complex power_mva =
        grid.base_mva * frames[1].voltages_pu[grid.units[unit].bus_index] * std::conj(frames[1].unit_currents_pu[unit]);
    EXPECT_LT(std::abs(power_mva - Complex(measured.flow().unit_mw[unit], measured.flow().unit_mvar[unit])), 0.01);
  }
  EXPECT_EQ(std::ranges::count(frames[13].branch_breakers, BreakerState::open), 0);
  EXPECT_EQ(std::ranges::count(frames[14].branch_breakers, BreakerState::open), 1);
  EXPECT_EQ(std::move(measured).finish().angles_deg.values, plain.angles_deg.values);
}

TEST_F(Case39, TheTrackerKnowsTheRotorsAfterAFaultThatItWasNotToldOf) {
  Simulator truth = simulator_of(typical, line_fault, 0.25);
  const ProtectedSystem at_rest = simulator_of(typical, {}, 1).state();
  const DefenceModel model = model_of(truth);
  Tracker tracker(model, at_rest);
  SimulatedPmus pmus(grid, 60);
  std::vector<int> sudden_frames;
  while (const auto frames = pmus.advance(truth)) {
    for (const PmuFrame& frame : *frames) {
      const auto number = static_cast<int>(std::lround(60 * frame.time_s));
      if (tracker.follow(frame, frame.time_s)) sudden_frames.push_back(number);
      EXPECT_TRUE(number != 10 || tracker.estimate().misfit_pu > 0.3);
    }
  }
  EXPECT_THAT(sudden_frames, testing::ElementsAre(7, 14));
  EXPECT_LT(tracker.estimate().misfit_pu, 0.005);
  for (std::size_t index = 0; index < grid.units.size(); ++index) {
    const Generator::RotorState& real = truth.state().system().generators()[index].state;
    EXPECT_NEAR(tracker.system().generators()[index].state.angle_rad, real.angle_rad, 0.005);
    EXPECT_NEAR(tracker.system().generators()[index].state.speed_deviation, real.speed_deviation, 1e-4);
  }
}

TEST_F(Case39, TheTrackerFollowsABreakerThatRecloses) {
  Simulator truth = simulator_of(typical, {}, 0.1);
  const ProtectedSystem at_rest = truth.state();
  const DefenceModel model = model_of(truth);
  Tracker tracker(model, at_rest);
  PmuFrame frame = SimulatedPmus(grid, 60).advance(truth).value().at(0);
  for (const BreakerState state : {BreakerState::closed, BreakerState::open, BreakerState::closed}) {
    frame.branch_breakers[0] = state;
    tracker.follow(frame, frame.time_s);
    frame.time_s += 0.02;
    EXPECT_EQ(tracker.system().network().is_open[0] != 0, state == BreakerState::open);
  }
}

TEST_F(Case39, TheDeciderActsAgainInAnotherWayIfItsBreakersFail) {
  Simulator truth =
      simulator_of(classical, {{.time_s = 0.1, .bus = 27}, {.kind = EventKind::clear, .time_s = 0.32}}, 1);
  Decider decider(grid, classical,
                  {.simulation = {.protection = Protection{.includes_typical = false}},
                   .remedies = {Remedy::split, Remedy::trip, Remedy::shed}});
  SimulatedPmus pmus(grid, 60);
  std::vector<Decision> decisions;
  for (auto frames = pmus.advance(truth); frames && decisions.size() < 2; frames = pmus.advance(truth)) {
    for (const PmuFrame& frame : *frames) {
      if (std::optional<Decision> decision = decider.observe(frame)) decisions.push_back(*decision);
    }
  }
  ASSERT_EQ(decisions.size(), 2U);
  ASSERT_FALSE(decisions[0].plan.tripped.empty());
  EXPECT_LT(decisions[1].time_s, decisions[0].time_s + 0.5);
  for (const TrippedBranch& failed : decisions[0].plan.tripped)
    EXPECT_EQ(std::ranges::count(decisions[1].plan.tripped, failed.position, &TrippedBranch::position), 0);
  truth.add_events(decisions[1].orders);
  const Simulation run = simulate(grid, classical, std::move(truth).finish().events, {.until_s = 20, .step_s = 0.02});
  EXPECT_TRUE(run.saved) << run.why_not_saved;
}

TEST_F(Case39, AVoltageFollowsItsSensitivitiesInTheSteadyState) {
  const Simulator at_rest = simulator_of(typical, {}, 1);
  const PowerSystem& system = at_rest.state().system();
  const auto node_of = [&](BusNumber bus) { return system.network().node_of(static_cast<BusIndex>(bus - 1)); };
  std::vector<double> weights(system.network().size());
  weights[node_of(8)] = 1;
  const VoltageSensitivity sensitivity = voltage_sensitivity(model_of(at_rest), system, weights).value();
  const auto change_pu = [&](Event event) {
    event.time_s = 0.1;
    const Curves curves =
        simulate(grid, typical, {event}, {.until_s = 12, .step_s = 0.02, .records_voltages = true}).voltages_pu;
    return curves.at(curves.time_s.size() - 1, 7) - curves.at(0, 7);
  };
  const Complex shed_pu = 0.1 * Complex(grid.buses[6].load_mw, grid.buses[6].load_mvar) / grid.base_mva;
  EXPECT_NEAR(change_pu({.kind = EventKind::shed_load, .bus = 7, .mw = 0.1 * grid.buses[6].load_mw}) /
                  sensitivity.of_injection(node_of(7), shed_pu),
              1, 0.25);
  EXPECT_NEAR(
      change_pu(
          {.kind = EventKind::set_voltage, .bus = 32, .vm_pu = system.network().initial_vm_pu(node_of(32)) + 0.01}) /
          (0.01 * sensitivity.per_set_point[node_of(32)]),
      1, 0.25);
}

}  // namespace
}  // namespace gridsplit
