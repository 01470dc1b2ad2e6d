// `defend --online --stand-ins --json`, with a decider whose data are not perfect: each phasor has noise of 1 %, a
// twentieth of the frames are lost, and each machine's inertia is off by up to the given percentage.

#include <cstdio>
#include <map>
#include <numbers>
#include <string>

#include "defence/online/closed_loop.hpp"
#include "gridsplit/files.hpp"
#include "islanding/random.hpp"

namespace {

using namespace gridsplit;

constexpr double noise_share = 0.01;
constexpr double noise_hz = 0.01;
constexpr int frames_per_loss = 20;

Dynamics with_wrong_inertias(Dynamics dynamics, double most_percent, Random& random) {
  const std::map<std::string, std::size_t> place_of_inertia = {
      {"GENCLS", 0}, {"GENSAL", 3}, {"GENSAE", 3}, {"GENROU", 4}, {"GENROE", 4}};
  for (ModelRecord& record : dynamics.records) {
    if (const auto place = place_of_inertia.find(record.model); place != place_of_inertia.end())
      record.parameters.at(place->second) *= 1 + most_percent / 100 * (2 * random.fraction() - 1);
  }
  return dynamics;
}

bool spoil(PmuFrame& frame, Random& random) {
  const auto gaussian = [&] {
    const double magnitude = std::sqrt(-std::log(1 - random.fraction()));
    return std::polar(magnitude, 2 * std::numbers::pi * random.fraction());
  };
  for (std::vector<Complex>* phasors : {&frame.voltages_pu, &frame.unit_currents_pu}) {
    for (Complex& phasor : *phasors) phasor *= 1.0 + noise_share * gaussian();
  }
  for (double& hz : frame.frequencies_hz) hz += noise_hz * std::numbers::sqrt2 * gaussian().real();
  return random.below(frames_per_loss) != 0;
}

Defence defend_with_imperfect_data(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events,
                                   double inertia_percent) {
  DefenceOptions options;
  options.simulation.allows_stand_ins = true;
  const SimulationOptions simulation = simulation_of(options);
  const Simulator at_rest(grid, prepare_simulation(grid, dynamics, events, simulation), simulation);
  const DefenceModel model(grid, at_rest.flow(), at_rest.state().system(), at_rest.nominal_hz(), options);
  Random random(1);
  Decider decider(grid, with_wrong_inertias(dynamics, inertia_percent, random), options);
  const ClosedLoop loop =
      run_closed_loop(model, at_rest, decider, [&](PmuFrame& frame) { return spoil(frame, random); });
  Defence defence{.succeeds = loop.with.value_or(loop.without).run.saved, .without = loop.without.run};
  if (loop.with)
    std::tie(defence.plan, defence.with, defence.remedies) =
        std::tie(loop.with->plan, loop.with->run, loop.with->remedies);
  return defence;
}

}  // namespace

int main(int count, char** arguments) try {
  if (count < 5) throw InputError("usage: imperfect_data GRID DYNAMICS EVENTS INERTIA_PERCENT");
  const Grid grid = read_grid(arguments[1]);
  const Dynamics dynamics =
      arguments[2] == std::string("typical") ? typical_dynamics(grid) : read_dynamics(arguments[2]);
  std::puts(
      to_json(defend_with_imperfect_data(grid, dynamics, read_events(arguments[3]), std::stod(arguments[4]))).c_str());
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
