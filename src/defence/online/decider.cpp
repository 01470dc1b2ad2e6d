#include "gridsplit/decider.hpp"

#include <fmt/format.h>

#include <cmath>

#include "defence/online/strategy.hpp"
#include "defence/options.hpp"
#include "dynamics/simulator.hpp"

namespace gridsplit {
namespace {

ProtectedSystem system_at_rest(const Grid& grid, SimulationStart& start, const DefenceOptions& options) {
  if (!start.flow.converged) throw InputError("there is no power flow to start from: " + start.flow.reason);
  SimulationOptions endless = simulation_of(options);
  endless.until_s = unlimited;
  return {grid,
          PowerSystem(grid, start.flow, std::move(start.fleet), start.result.nominal_frequency_hz),
          {},
          endless,
          start.result};
}

template <typename Value>
void check_length(const std::vector<Value>& list, const char* name, std::size_t length, const char* element) {
  if (!list.empty() && list.size() != length)
    throw InputError(fmt::format("a frame has {} {}, but the grid has {} {}", list.size(), name, length, element));
}

void check_frame(const Grid& grid, const PmuFrame& frame) {
  if (!std::isfinite(frame.time_s)) throw InputError("a frame's time is no number");
  check_length(frame.voltages_pu, "voltages", grid.buses.size(), "buses");
  check_length(frame.frequencies_hz, "frequencies", grid.buses.size(), "buses");
  check_length(frame.unit_currents_pu, "currents", grid.units.size(), "units");
  check_length(frame.unit_breakers, "breakers of units", grid.units.size(), "units");
  check_length(frame.branch_breakers, "breakers of branches", grid.branches.size(), "branches");
}

}  // namespace

// Each part refers to those before it.
class Decider::Implementation {
 public:
  Implementation(Grid&& its_grid, SimulationStart start, const DefenceOptions& options)
      : grid(std::move(its_grid)),
        at_rest(system_at_rest(grid, start, options)),
        model(grid, std::move(start.flow), at_rest.system(), start.result.nominal_frequency_hz, options),
        tracker(model, at_rest),
        strategy(model, tracker) {}

  Grid grid;
  ProtectedSystem at_rest;
  DefenceModel model;
  Tracker tracker;
  Strategy strategy;
  std::optional<double> first_frame_s;  // The parts' times count from it, as a stream's are too large for their steps.
};

Decider::Decider(Grid grid, const Dynamics& dynamics, const DefenceOptions& options) {
  check_options(options);
  SimulationStart start = prepare_simulation(grid, dynamics, {}, simulation_of(options));
  implementation_ = std::make_unique<Implementation>(std::move(grid), std::move(start), options);
}

Decider::Decider(Decider&& other) noexcept = default;
Decider& Decider::operator=(Decider&& other) noexcept = default;
Decider::~Decider() = default;

std::optional<Decision> Decider::observe(const PmuFrame& frame) {
  Implementation& self = *implementation_;
  check_frame(self.grid, frame);
  const double first_s = self.first_frame_s.value_or(frame.time_s);
  const double time_s = as_saved(frame.time_s - first_s);
  if (self.first_frame_s && time_s <= self.tracker.now_s()) return std::nullopt;
  self.first_frame_s = first_s;
  std::optional<Decision> decision = self.strategy.respond(self.tracker.follow(frame, time_s));
  if (!decision) return std::nullopt;
  decision->time_s += first_s;
  for (Event& order : decision->orders) order.time_s += first_s;
  return decision;
}

std::optional<double> Decider::detected_s() const {
  const std::optional<double> time_s = implementation_->strategy.detected_s();
  return time_s ? std::optional(*time_s + implementation_->first_frame_s.value_or(0)) : std::nullopt;
}

int Decider::plans_tried() const { return implementation_->strategy.plans_tried(); }

bool Decider::explains_frames() const { return implementation_->strategy.explains_frames(); }

}  // namespace gridsplit
