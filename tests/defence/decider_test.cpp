// The frames come from the swing equation of one machine on an infinite bus, which is integrated here.

#include "gridsplit/decider.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <functional>
#include <map>
#include <numbers>

#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

using Measured = std::complex<double>;

// Bus 1 has the machine. Two lines join it to bus 2, which has the load and the infinite bus. A solid fault at bus 1
// vanishes by itself.
class OneMachine {
 public:
  static constexpr double inertia_s = 4;
  static constexpr double damping_pu = 6;
  static constexpr double output_pu = 0.8;
  static constexpr double transient_pu = 0.3;
  static constexpr double lines_pu = 0.2;
  static constexpr double infinite_bus_pu = 0.001;
  static constexpr double fault_s = 0.5043;

  OneMachine(double nominal_hz, double fault_lasts_s) : cleared_s(fault_s + fault_lasts_s), nominal_hz_(nominal_hz) {
    const Measured terminal = std::polar(1.0, std::asin(output_pu * lines_pu));
    const Measured current = (terminal - 1.0) / Measured(0, lines_pu);
    const Measured internal = terminal + Measured(0, transient_pu) * current;
    internal_pu_ = std::abs(internal);
    angle_rad_ = std::arg(internal);
  }

  [[nodiscard]] Decider decider(DefenceOptions options = {}) const {
    Grid grid = make_grid({100 * output_pu, -500}, {{1, 2}, {1, 2}});
    grid.frequency_hz = nominal_hz_;
    grid.buses[0].kind = BusKind::pv;
    grid.buses[1].kind = BusKind::slack;
    grid.units.push_back({.bus_index = 1, .output_mw = 420});
    for (Branch& branch : grid.branches) branch.reactance_pu = 2 * lines_pu;
    const Dynamics dynamics{.records = {{1, "1", "GENCLS", {inertia_s, damping_pu}, 100, transient_pu},
                                        {2, "1", "GENCLS", {0, 0}, 100, infinite_bus_pu}},
                            .uses_textbook_swing_equation = true};
    if (!options.simulation.protection) options.simulation.protection = Protection{.includes_typical = false};
    return {std::move(grid), dynamics, options};
  }

  // The machine's station has a current, and that of the infinite bus only a voltage.
  PmuFrame frame_at(double time_s) {
    constexpr double step_s = 1e-4;
    for (; now_s_ < time_s - step_s / 2; now_s_ += step_s) {
      speed_ +=
          step_s * (output_pu - damping_pu * speed_ - (voltage() * std::conj(current())).real()) / (2 * inertia_s);
      last_voltage_ = voltage();
      angle_rad_ += step_s * nominal_rad_per_s() * speed_;
    }
    const double turn_rad = now_s_ > 0 ? std::arg(voltage() * std::conj(last_voltage_)) : 0;
    const double hz = is_faulted() ? NAN : nominal_hz_ + turn_rad / (2 * std::numbers::pi * step_s);
    return {time_s, {voltage(), 1}, {hz, nominal_hz_}, {current(), NAN}};
  }

  [[nodiscard]] double angle_deg() const { return angle_rad_ * 180 / std::numbers::pi; }

  double cleared_s;

 private:
  [[nodiscard]] double nominal_rad_per_s() const { return 2 * std::numbers::pi * nominal_hz_; }
  [[nodiscard]] bool is_faulted() const { return now_s_ > fault_s && now_s_ < cleared_s; }
  [[nodiscard]] Measured internal() const { return std::polar(internal_pu_, angle_rad_); }
  [[nodiscard]] Measured current() const {
    return is_faulted() ? internal() / Measured(0, transient_pu)
                        : (internal() - 1.0) / Measured(0, transient_pu + lines_pu);
  }
  [[nodiscard]] Measured voltage() const { return internal() - Measured(0, transient_pu) * current(); }

  double nominal_hz_;
  double internal_pu_;
  double angle_rad_;
  double speed_ = 0;
  double now_s_ = 0;
  Measured last_voltage_;
};

double find_critical_s(double nominal_hz) {
  double longest_stable_s = 0;
  for (int halvings = 1; halvings <= 10; ++halvings) {
    const double tried_s = longest_stable_s + 0.5 / (1 << halvings);
    OneMachine machine(nominal_hz, tried_s);
    machine.frame_at(2);
    if (machine.angle_deg() < 180) longest_stable_s = tried_s;
  }
  return longest_stable_s;
}

OneMachine with_share_of_critical_time(double nominal_hz, double share) {
  static const std::map<double, double> critical_s = {{50, find_critical_s(50)}, {60, find_critical_s(60)}};
  return {nominal_hz, share * critical_s.at(nominal_hz)};
}

// As a stream has them: with noise of 1 % in each phasor, in a reference and a clock of its own, and a tenth lost.
class NoisyStream {
 public:
  static constexpr double start_s = 1.8e9;

  explicit NoisyStream(std::uint64_t seed) : random_(seed), reference_(std::polar(1.0, 6 * random_.fraction())) {}

  std::optional<PmuFrame> pass(PmuFrame frame) {
    frame.time_s += start_s;
    for (std::vector<Measured>* phasors : {&frame.voltages_pu, &frame.unit_currents_pu}) {
      for (Measured& phasor : *phasors) phasor *= reference_ * (1.0 + 0.01 * unit_noise());
    }
    for (double& hz : frame.frequencies_hz) hz += 0.02 * unit_noise().real();
    return random_.below(10) == 0 ? std::nullopt : std::optional(frame);
  }

 private:
  // Gaussian, with a mean square of 1.
  Measured unit_noise() {
    const double magnitude = std::sqrt(-std::log(1 - random_.fraction()));
    return std::polar(magnitude, 2 * std::numbers::pi * random_.fraction());
  }

  Random random_;
  Measured reference_;
};

using Channel = std::function<std::optional<PmuFrame>(PmuFrame)>;

std::optional<Decision> first_decision(OneMachine& machine, Decider& decider, double frames_per_s, double until_s,
                                       const Channel& channel) {
  for (int frame = 0; frame < until_s * frames_per_s; ++frame) {
    const std::optional<PmuFrame> passed = channel(machine.frame_at(frame / frames_per_s));
    if (std::optional<Decision> decision = passed ? decider.observe(*passed) : std::nullopt) return decision;
  }
  return std::nullopt;
}

std::optional<PmuFrame> unchanged(PmuFrame frame) { return frame; }

TEST(Decider, TellsASlipFromASwingThatComesBackToWithinThreePercentOfTheCriticalTime) {
  for (const double share : {0.97, 1.03}) {
    OneMachine machine = with_share_of_critical_time(60, share);
    Decider decider = machine.decider();
    EXPECT_EQ(first_decision(machine, decider, 60, 2, unchanged).has_value(), share > 1);
    EXPECT_EQ(decider.detected_s().has_value(), share > 1);
  }
}

TEST(Decider, OrdersEarlyThroughNoiseAndLostFrames) {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const double hz = seed % 2 == 0 ? 50 : 60;
    OneMachine machine = with_share_of_critical_time(hz, 1.1);
    Decider decider = machine.decider({.delay_s = 0.08});
    NoisyStream stream(seed);
    const std::optional<Decision> decision =
        first_decision(machine, decider, hz, 2, [&](PmuFrame frame) { return stream.pass(std::move(frame)); });
    ASSERT_TRUE(decision) << seed;
    EXPECT_THAT(decision->time_s - NoisyStream::start_s - machine.cleared_s,
                testing::AllOf(testing::Gt(0), testing::Lt(0.1)))
        << seed;
    EXPECT_LT(machine.angle_deg(), 160);
    EXPECT_THAT(decision->reason, testing::HasSubstr("out of step"));
    ASSERT_EQ(decision->orders.size(), 1U);
    EXPECT_EQ(decision->orders[0].kind, EventKind::trip_unit);
    EXPECT_EQ(decision->orders[0].bus, 1);
    EXPECT_NEAR(decision->orders[0].time_s, decision->time_s + 0.08, 1e-5);
    EXPECT_EQ(decision->plan.islands.size(), 1U);
    EXPECT_TRUE(decision->plan.tripped.empty());
  }
}

TEST(Decider, OrdersNothingForASwingThatComesBackThroughNoiseAndLostFrames) {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const double hz = seed % 2 == 0 ? 50 : 60;
    OneMachine machine = with_share_of_critical_time(hz, 0.9);
    Decider decider = machine.decider();
    NoisyStream stream(seed);
    EXPECT_FALSE(first_decision(machine, decider, hz, 2.5, [&](PmuFrame frame) {
      return stream.pass(std::move(frame));
    })) << seed;
    EXPECT_TRUE(decider.explains_frames());
  }
}

TEST(Decider, LeavesToTheRelaysWhatTheyDoAsWell) {
  OneMachine machine = with_share_of_critical_time(60, 1.2);
  Decider decider = machine.decider({.simulation = {.protection = Protection{}}});
  EXPECT_FALSE(first_decision(machine, decider, 60, machine.cleared_s + 0.2, unchanged));
  EXPECT_NEAR(decider.detected_s().value_or(0), machine.cleared_s, 1.0 / 60);
}

// The grid is at rest, but for a third of a second one station says otherwise.
TEST(Decider, OrdersNothingOnBadDataAndRecovers) {
  const std::vector<std::function<void(PmuFrame&)>> defects = {
      [](PmuFrame& frame) { frame.voltages_pu[0] = 0; },
      [](PmuFrame& frame) { frame.voltages_pu[0] = frame.unit_currents_pu[0] = 0; },
      [](PmuFrame& frame) { frame.voltages_pu[0] *= -1.0; },
      [](PmuFrame& frame) { frame.voltages_pu[0] = 1e30; },
      [](PmuFrame& frame) { frame.unit_currents_pu[0] *= Measured(0, 50); },
      [](PmuFrame& frame) { frame.unit_currents_pu[0] = 1e150; },
      [](PmuFrame& frame) { frame.frequencies_hz[0] = 63; },
      [](PmuFrame& frame) { frame = {frame.time_s}; }};
  for (std::size_t defect = 0; defect < defects.size(); ++defect) {
    OneMachine machine(60, 0);
    Decider decider = machine.decider();
    EXPECT_FALSE(first_decision(machine, decider, 60, 3, [&](PmuFrame frame) {
      if (frame.time_s > 0.3 && frame.time_s < 0.63) defects[defect](frame);
      return frame;
    })) << defect;
    EXPECT_TRUE(decider.explains_frames()) << defect;
  }
}

TEST(Decider, SaysThatItCannotFollowAGridThatItDoesNotSee) {
  Decider decider = OneMachine(60, 0).decider();
  EXPECT_FALSE(decider.observe({.time_s = 0}));
  EXPECT_FALSE(decider.explains_frames());
}

TEST(Decider, IgnoresRepeatedAndLateFrames) {
  OneMachine first = with_share_of_critical_time(60, 1.1);
  OneMachine second = first;
  Decider plain = first.decider();
  Decider pestered = second.decider();
  const std::optional<Decision> decision = first_decision(second, pestered, 60, 2, [&](PmuFrame frame) {
    const PmuFrame late{frame.time_s - 1.0 / 60, {0, 0}};
    EXPECT_FALSE(frame.time_s > 0 && pestered.observe(late));
    return frame;
  });
  EXPECT_EQ(decision.value().time_s, first_decision(first, plain, 60, 2, unchanged).value().time_s);
  EXPECT_THAT(refusal([&] { return plain.observe({.time_s = 5, .voltages_pu = {1}}); }), testing::HasSubstr("2 buses"));
}

}  // namespace
}  // namespace gridsplit
