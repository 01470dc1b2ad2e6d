#include "defence/online/pmus.hpp"

#include <cmath>
#include <numbers>

#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// A voltage that has collapsed has no frequency.
constexpr double least_metered_voltage_pu = 0.05;

// Along the chord, stretched to the length that a phasor has on the arc.
std::vector<Complex> between(const std::vector<Complex>& first, const std::vector<Complex>& last, double share) {
  std::vector<Complex> phasors(first.size());
  for (std::size_t index = 0; index < first.size(); ++index) {
    const Phasor from = to_phasor(first[index]);
    const Phasor to = to_phasor(last[index]);
    const Phasor chord = from + share * (to - from);
    const bool turns_little = (from * to.conjugate()).real > 0;
    const double stretch = turns_little ? std::lerp(from.magnitude(), to.magnitude(), share) / chord.magnitude() : 1;
    phasors[index] = (stretch * chord).to_complex();
  }
  return phasors;
}

PmuFrame frame_between(const PmuFrame& first, const PmuFrame& last, double time_s, double nominal_hz) {
  const double step_s = last.time_s - first.time_s;
  const double share = step_s > 0 ? (time_s - first.time_s) / step_s : 1;
  PmuFrame frame{time_s,
                 between(first.voltages_pu, last.voltages_pu, share),
                 {},
                 between(first.unit_currents_pu, last.unit_currents_pu, share),
                 last.unit_breakers,
                 last.branch_breakers};
  for (std::size_t bus = 0; bus < frame.voltages_pu.size(); ++bus) {
    const Phasor turn = to_phasor(last.voltages_pu[bus]) * to_phasor(first.voltages_pu[bus]).conjugate();
    const double deviation_hz = step_s > 0 ? std::arg(turn.to_complex()) / (2 * std::numbers::pi * step_s) : 0;
    const bool is_metered = std::norm(frame.voltages_pu[bus]) > least_metered_voltage_pu * least_metered_voltage_pu;
    frame.frequencies_hz.push_back(is_metered ? nominal_hz + deviation_hz : NAN);
  }
  return frame;
}

}  // namespace

SimulatedPmus::SimulatedPmus(const Grid& grid, double frames_per_s) : grid_(grid), frames_per_s_(frames_per_s) {}

PmuFrame SimulatedPmus::read(const Simulator& simulator) const {
  const PowerSystem& system = simulator.state().system();
  const DynamicNetwork& network = system.network();
  const auto state_of = [](bool is_closed) { return is_closed ? BreakerState::closed : BreakerState::open; };
  PmuFrame frame{.time_s = simulator.now_s(),
                 .voltages_pu = std::vector<Complex>(grid_.buses.size(), {NAN, NAN}),
                 .unit_currents_pu = system.unit_currents_pu()};
  for (int node = 0; node < network.size(); ++node) {
    if (!grid_.buses[network.bus_of(node)].is_star_point)
      frame.voltages_pu[network.bus_of(node)] = network.voltage(node);
  }
  for (int unit = 0; unit < std::ssize(grid_.units); ++unit)
    frame.unit_breakers.push_back(state_of(grid_.units[unit].in_service && !simulator.state().is_unit_tripped(unit)));
  for (std::size_t branch = 0; branch < grid_.branches.size(); ++branch)
    frame.branch_breakers.push_back(state_of(grid_.branches[branch].in_service && network.is_open[branch] == 0));
  return frame;
}

std::optional<std::vector<PmuFrame>> SimulatedPmus::advance(Simulator& simulator) {
  std::vector<PmuFrame> frames;
  std::int64_t factorisations = 0;
  const bool goes_on = simulator.advance([&] {
    factorisations = simulator.state().system().effort().factorisations;
    PmuFrame now = read(simulator);
    for (; next_frame_s() <= now.time_s + time_tolerance_s; ++next_frame_)
      frames.push_back(frame_between(next_frame_ == 0 ? now : last_, now, next_frame_s(), simulator.nominal_hz()));
    last_ = std::move(now);
  });
  if (!goes_on) return std::nullopt;
  if (simulator.state().system().effort().factorisations > factorisations) last_ = read(simulator);
  return frames;
}

}  // namespace gridsplit
