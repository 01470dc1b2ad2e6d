#include "defence/online/tracker.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dynamics/engine/step_control.hpp"
#include "grid/naming.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// Voltages are interpolated across a shorter gap between frames. Across a longer one the model runs by itself, for as
// long as a swing takes to die down.
constexpr double longest_bridged_gap_s = 0.25;
constexpr double longest_blind_run_s = 5;
// A silent station's voltage is extrapolated for this long, before the network has to give it.
constexpr double longest_silence_s = 0.1;
// A trip that is not seen this long after it was due has failed.
constexpr double longest_wait_s = 0.1;
// The steps are halved for this long after a jump.
constexpr double fast_swing_s = 1.5;
// A PMU's frequency is wild around a jump. No machine's is further off than this.
constexpr double largest_speed_deviation = 0.08;
// Nothing in a grid has such a voltage, so it is bad data.
constexpr double absurd_voltage_pu = 3;

// A jump misses the extrapolation by this much, and by far more than the last frame did: so noise is none.
constexpr double least_jump_pu = 0.05;
constexpr double jump_over_last_miss = 2.5;

// The gains of an alpha-beta filter for a rotor's angle and speed, in Benedict and Bordner's proportion. With noise of
// 1 % in the phasors, they leave about 0.03 % in the speed.
constexpr double angle_gain = 0.4;
constexpr double speed_gain = angle_gain * angle_gain / (2 - angle_gain);
constexpr double largest_correction_rad = 0.5;
constexpr double least_internal_voltage_pu = 0.2;
constexpr double noise_memory_frames = 30;
// A wrong rotor angle leaves the size of the internal voltage as it is. So a current that changes that is bad data.
constexpr double largest_size_error_pu = 0.25;
// After a large error, a rotor that merely passes through the right angle is not yet to be trusted.
constexpr double innovation_kept_per_frame = 0.85;

bool is_measured(const std::vector<Complex>& phasors, std::size_t index) {
  return !phasors.empty() && std::isfinite(std::norm(phasors[index]));
}

bool has_voltage(const PmuFrame& frame, BusIndex bus) {
  return is_measured(frame.voltages_pu, bus) &&
         std::norm(frame.voltages_pu[bus]) < absurd_voltage_pu * absurd_voltage_pu;
}

BreakerState state_at(const std::vector<BreakerState>& states, int index) {
  return states.empty() ? BreakerState::unknown : states[index];
}

Complex turned(Complex phasor, double angle_rad) { return (to_phasor(phasor) * unit_phasor(angle_rad)).to_complex(); }

}  // namespace

Tracker::Tracker(const DefenceModel& model, const ProtectedSystem& at_rest)
    : model_(model), at_rest_(at_rest), targets_(model.grid) {
  start_afresh();
}

void Tracker::start_afresh() {
  state_.emplace(at_rest_);
  state_->system().integrate_roughly();
  noise_variance_ = 0;
  has_begun_ = false;
}

bool Tracker::follow(const PmuFrame& frame, double time_s) {
  // Wild data must not blind it for good.
  if (system().has_diverged()) start_afresh();
  const bool was_blind = !std::exchange(has_begun_, true) || time_s - now_s_ > longest_bridged_gap_s;
  if (was_blind) {
    run_blind(time_s);
    align(frame);
  }
  const double span_s = time_s - now_s_;
  const std::vector<Span> spans = read_voltages(frame, time_s);
  const bool has_order_failed = await_reported_breakers(frame, time_s);
  const bool has_switched = read_breakers(frame, time_s);
  const bool is_sudden = is_jump(spans, span_s) || has_switched;
  if (is_sudden) jumped_s_ = time_s;
  if (is_sudden || was_blind) {
    jump(*state_, spans, was_blind ? time_s : fit_jump_time_s(frame, spans, time_s), time_s);
  } else {
    glide(*state_, spans, now_s_, time_s);
    if (state_->is_event_due(time_s)) state_->apply_events(time_s);
  }
  now_s_ = time_s;
  if (span_s > 0) correct_rotors(frame, span_s);
  return is_sudden || has_order_failed;
}

void Tracker::run_blind(double until_s) {
  readings_.clear();
  state_->system().held_voltages().clear();
  state_->system().solve_after_events();
  glide(*state_, {}, std::max(now_s_, until_s - longest_blind_run_s), until_s);
  now_s_ = until_s;
}

void Tracker::align(const PmuFrame& frame) {
  const DynamicNetwork& network = system().network();
  Complex sum;
  for (int node = 0; node < network.size(); ++node) {
    if (has_voltage(frame, network.bus_of(node)))
      sum += network.voltage(node) * std::conj(frame.voltages_pu[network.bus_of(node)]);
  }
  to_model_ = std::polar(1.0, std::arg(sum));
  has_begun_ = sum != 0.0;
}

// The units' own buses are enough. If one of them is not measured, all other measured buses help to place it.
std::vector<Tracker::Span> Tracker::read_voltages(const PmuFrame& frame, double time_s) {
  const DynamicNetwork& network = system().network();
  std::vector<const Reading*> last(network.size());
  for (const Reading& reading : readings_) {
    if (time_s - reading.measured_s < longest_silence_s || has_voltage(frame, network.bus_of(reading.node)))
      last[reading.node] = &reading;
  }
  std::vector<char> is_wanted(network.size());
  bool is_any_unseen = false;
  for (const Generator& generator : system().generators()) {
    is_wanted[generator.node] = 1;
    is_any_unseen = is_any_unseen || (generator.is_running && last[generator.node] == nullptr &&
                                      !has_voltage(frame, network.bus_of(generator.node)));
  }
  for (const InverterUnit& inverter : system().inverters()) is_wanted[inverter.node] = 1;
  std::vector<Span> spans;
  for (int node = 0; node < network.size(); ++node) {
    const BusIndex bus = network.bus_of(node);
    if ((is_wanted[node] == 0 && !is_any_unseen) || (last[node] == nullptr && !has_voltage(frame, bus))) continue;
    const Reading from = last[node] != nullptr ? *last[node] : Reading{node, network.voltage(node)};
    Reading to = from;
    to.voltage_pu = turned(from.voltage_pu, from.rad_per_s * (time_s - now_s_));
    if (has_voltage(frame, bus)) {
      to.voltage_pu = to_model_ * frame.voltages_pu[bus];
      to.measured_s = time_s;
    }
    if (!frame.frequencies_hz.empty() &&
        std::abs(frame.frequencies_hz[bus] / model_.nominal_hz - 1) < largest_speed_deviation)
      to.rad_per_s = 2 * std::numbers::pi * (frame.frequencies_hz[bus] - model_.nominal_hz);
    spans.push_back({node, from, to});
  }
  const bool are_the_same = std::ranges::equal(spans, readings_, {}, &Span::node, &Reading::node);
  readings_.clear();
  for (const Span& span : spans) readings_.push_back(span.to);
  if (!are_the_same) {
    std::vector<HeldVoltage>& held = state_->system().held_voltages();
    held.clear();
    for (const Span& span : spans) held.push_back({span.node, span.from.voltage_pu});
    state_->system().solve_after_events();
  }
  return spans;
}

bool Tracker::is_jump(const std::vector<Span>& spans, double span_s) {
  double miss_pu = 0;
  for (const auto& [node, from, to] : spans) {
    const Complex expected_pu = turned(from.voltage_pu, (from.rad_per_s + to.rad_per_s) / 2 * span_s);
    miss_pu = std::max(miss_pu, std::sqrt(std::norm(to.voltage_pu - expected_pu)));
  }
  const bool is_jump = miss_pu > std::max(least_jump_pu, jump_over_last_miss * last_miss_pu_);
  last_miss_pu_ = is_jump ? std::max(last_miss_pu_, least_jump_pu / 2) : miss_pu;
  return is_jump;
}

// What the model's relays and the orders should open by now leaves the schedule, if a report will tell. Returns
// whether an order has failed.
bool Tracker::await_reported_breakers(const PmuFrame& frame, double time_s) {
  const auto state_of = [&](const Event& event) {
    if (event.kind == EventKind::trip_unit) return state_at(frame.unit_breakers, targets_.units(event).front());
    if (event.kind != EventKind::trip_branch) return BreakerState::unknown;
    return state_at(frame.branch_breakers, find_branches(model_.grid, {*event.branch}, OutOfService::refuse).front());
  };
  if (state_->is_event_due(time_s)) {
    state_->cancel_if([&](const Event& event) {
      if (event.time_s > time_s + time_tolerance_s || state_of(event) == BreakerState::unknown) return false;
      awaited_.push_back(event);
      return true;
    });
  }
  std::erase_if(awaited_, [&](const Event& event) { return state_of(event) == BreakerState::open; });
  const auto is_overdue = [&](const Event& event) { return event.time_s < time_s - longest_wait_s; };
  const bool has_order_failed =
      std::ranges::any_of(awaited_, [&](const Event& event) { return is_overdue(event) && event.by.empty(); });
  std::erase_if(awaited_, is_overdue);
  return has_order_failed;
}

bool Tracker::read_breakers(const PmuFrame& frame, double time_s) {
  const Grid& grid = model_.grid;
  const DynamicNetwork& network = system().network();
  std::vector<Event> trips;
  bool has_reclosed = false;
  for (int index = 0; index < std::ssize(frame.branch_breakers); ++index) {
    const Branch& branch = grid.branches[index];
    const bool is_open = network.is_open[index] != 0;
    if (frame.branch_breakers[index] != (is_open ? BreakerState::closed : BreakerState::open) || !exists(grid, branch))
      continue;
    if (!is_open) {
      trips.push_back(
          {.kind = EventKind::trip_branch, .time_s = time_s, .branch = exact_name(branch_identity(grid, index))});
    } else if (network.is_energised(network.node_of(branch.from_index)) &&
               network.is_energised(network.node_of(branch.to_index))) {
      state_->system().reclose(index);
      has_reclosed = true;
    }
  }
  for (int index = 0; index < std::ssize(frame.unit_breakers); ++index) {
    const Unit& unit = grid.units[index];
    if (frame.unit_breakers[index] == BreakerState::open && exists(grid, unit) && !state_->is_unit_tripped(index))
      trips.push_back(
          {.kind = EventKind::trip_unit, .time_s = time_s, .bus = grid.buses[unit.bus_index].number, .unit = unit.id});
  }
  const bool has_tripped = !trips.empty();
  if (has_tripped) state_->add(std::move(trips));
  return has_tripped || has_reclosed;
}

// Each voltage turns at its mean frequency, and changes evenly besides.
void Tracker::glide(ProtectedSystem& state, const std::vector<Span>& spans, double from_s, double to_s) const {
  const double span_s = to_s - from_s;
  const double longest_s = std::min(longest_step_s / (to_s < jumped_s_ + fast_swing_s ? 2 : 1), model_.stable_step_s);
  const double steps = std::ceil((span_s - time_tolerance_s) / longest_s);
  std::vector<HeldVoltage>& held = state.system().held_voltages();
  for (int step = 1; step <= steps && !state.system().has_diverged(); ++step) {
    const double share = step / steps;
    for (std::size_t place = 0; place < spans.size(); ++place) {
      const auto& [node, from, to] = spans[place];
      const double turned_rad = (from.rad_per_s + to.rad_per_s) / 2 * span_s;
      const Complex next_pu = step == steps ? to.voltage_pu
                                            : (1 - share) * turned(from.voltage_pu, share * turned_rad) +
                                                  share * turned(to.voltage_pu, (share - 1) * turned_rad);
      held[place].change_per_s = (next_pu - held[place].voltage_pu) * (steps / span_s);
    }
    state.system().step(span_s / steps);
    if (!state.system().has_diverged()) state.observe_relays(from_s + share * span_s);
  }
}

// The voltages keep their old course up to the jump, and have their new one from then on.
void Tracker::jump(ProtectedSystem& state, const std::vector<Span>& spans, double jump_s, double to_s) const {
  std::vector<Span> part = spans;
  for (Span& span : part) {
    span.to = span.from;
    span.to.voltage_pu = turned(span.from.voltage_pu, span.from.rad_per_s * (jump_s - now_s_));
  }
  glide(state, part, now_s_, jump_s);
  for (std::size_t place = 0; place < spans.size(); ++place) {
    Span& span = part[place];
    span.from = span.to = spans[place].to;
    span.from.voltage_pu = turned(span.to.voltage_pu, span.to.rad_per_s * (jump_s - to_s));
    state.system().held_voltages()[place].voltage_pu = span.from.voltage_pu;
  }
  state.apply_events(to_s);
  glide(state, part, jump_s, to_s);
}

// Half a frame more or less of a fault decides a close case. The machines' fluxes tell how long they have had since the
// jump, so its time is fitted to all of them by least squares. With much noise, the fit stays near the middle.
double Tracker::fit_jump_time_s(const PmuFrame& frame, const std::vector<Span>& spans, double to_s) const {
  constexpr double variance_of_even_share = 1.0 / 12;
  constexpr double least_noise_variance = 1e-9;
  const auto innovations_at = [&](double share) {
    ProtectedSystem trial = *state_;
    jump(trial, spans, std::lerp(now_s_, to_s, share), to_s);
    return innovations(trial.system(), frame);
  };
  const double prior = std::max(noise_variance_, least_noise_variance) / variance_of_even_share;
  const auto fit = [&](double first_share, const std::vector<Innovation>& first, double second_share,
                       const std::vector<Innovation>& second) {
    double slope = prior * (0.5 - first_share);
    double curvature = prior;
    for (std::size_t place = 0; place < std::min(first.size(), second.size()); ++place) {
      const Complex per_share = (second[place].error_pu - first[place].error_pu) / (second_share - first_share);
      slope -= (first[place].error_pu * std::conj(per_share)).real();
      curvature += std::norm(per_share);
    }
    return std::isfinite(slope) ? first_share + slope / curvature : 0.5;
  };
  const std::vector<Innovation> middle = innovations_at(0.5);
  const std::vector<Innovation> early = innovations_at(0);
  double share = fit(0.5, middle, 0, early);
  if (share > 0.5) share = fit(0.5, middle, 1, innovations_at(1));
  return std::lerp(now_s_, to_s, std::clamp(share, 0.0, 1.0));
}

std::vector<Tracker::Innovation> Tracker::innovations(const PowerSystem& system, const PmuFrame& frame) const {
  std::vector<Innovation> all;
  for (int index = 0; index < std::ssize(system.generators()); ++index) {
    const Generator& generator = system.generators()[index];
    const BusIndex bus = system.network().bus_of(generator.node);
    if (!generator.is_running || generator.is_inverter || !has_voltage(frame, bus) ||
        !is_measured(frame.unit_currents_pu, generator.unit))
      continue;
    const Complex impedance_pu = 1.0 / generator.admittance(model_.grid.base_mva);
    const Complex measured_pu =
        to_model_ * (frame.voltages_pu[bus] + impedance_pu * frame.unit_currents_pu[generator.unit]);
    const Complex model_pu = impedance_pu * generator.norton_current_pu;
    const double magnitude_pu = std::max(std::abs(model_pu), least_internal_voltage_pu);
    if (!(std::abs(std::abs(measured_pu) - std::abs(model_pu)) < largest_size_error_pu)) continue;
    all.push_back({index, (measured_pu - model_pu) * std::conj(model_pu) / magnitude_pu, magnitude_pu});
  }
  return all;
}

void Tracker::correct_rotors(const PmuFrame& frame, double span_s) {
  const std::vector<Innovation> all = innovations(system(), frame);
  const double rad_per_speed = 2 * std::numbers::pi * model_.nominal_hz * std::max(span_s, 1 / model_.nominal_hz);
  std::vector<double> squares;
  for (const auto [index, error_pu, magnitude_pu] : all) {
    const double angle_rad =
        std::clamp(std::arg(magnitude_pu + error_pu), -largest_correction_rad, largest_correction_rad);
    squares.push_back(std::norm(error_pu));
    if (std::abs(magnitude_pu + error_pu) > least_internal_voltage_pu)
      state_->system().correct_rotor(index, angle_gain * angle_rad, speed_gain * angle_rad / rad_per_speed);
  }
  worst_innovation_pu_ *= innovation_kept_per_frame;
  if (squares.empty()) return;
  worst_innovation_pu_ = std::max(worst_innovation_pu_, std::sqrt(std::ranges::max(squares)));
  const auto median = squares.begin() + std::ssize(squares) / 2;
  std::ranges::nth_element(squares, median);
  noise_variance_ += (*median - noise_variance_) / noise_memory_frames;
}

Tracker::Estimate Tracker::estimate() const {
  Estimate estimate{*state_, worst_innovation_pu_};
  PowerSystem& free = estimate.state.system();
  free.held_voltages().clear();
  free.solve_after_events();
  estimate.state.add(awaited_);
  const auto is_fresh = [&](const Reading& reading) { return reading.measured_s == now_s_; };
  for (const Reading& reading : readings_) {
    if (is_fresh(reading))
      estimate.misfit_pu =
          std::max(estimate.misfit_pu, std::abs(free.network().voltage(reading.node) - reading.voltage_pu));
  }
  if (free.has_diverged() || std::ranges::none_of(readings_, is_fresh)) estimate.misfit_pu = unlimited;
  return estimate;
}

}  // namespace gridsplit
