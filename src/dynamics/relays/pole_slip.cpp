#include "dynamics/relays/pole_slip.hpp"

#include <cmath>
#include <numbers>

namespace gridsplit {
namespace {

constexpr double slip_rad = 2 * std::numbers::pi;
// A dip before the machine has gained this much is the fault's, and not the slip's.
constexpr double slip_under_way_rad = std::numbers::pi / 2;
// The cosine of 135 degrees. A rotor gets this far from its bus's voltage only if the electrical centre lies between.
constexpr double opposed_cosine = -std::numbers::sqrt2 / 2;

}  // namespace

PoleSlipRelays::PoleSlipRelays(const PowerSystem& system) {
  for (const Generator& generator : system.generators())
    rotors_.push_back({generator.state.angle_rad, generator.stored_energy()});
}

void PoleSlipRelays::add(int generator, int stage_index, const RelayStage& stage) {
  Rotor& rotor = rotors_[generator];
  if (rotor.first_counter == rotor.end_counter) rotor.first_counter = static_cast<int>(counters_.size());
  counters_.push_back(
      {stage_index, stage.limit_pu > 0 ? stage.limit_pu : unlimited, opening_time_s(stage), stage.slips});
  rotor.end_counter = static_cast<int>(counters_.size());
}

void PoleSlipRelays::set_islands(const std::vector<IslandMachines>& islands) {
  if (counters_.empty()) return;
  const bool has_split = islands.size() > islands_.size();
  islands_.clear();
  for (const IslandMachines& machines : islands) islands_.push_back(machines.generators);
  if (!has_split) return;
  // A machine may well go on to the next turn to fall into step with its new island, as the verdicts allow.
  for (std::vector<int>& machines : islands_) {
    const double median_rad = median_of(machines).gain_rad;
    for (const int index : machines)
      rotors_[index].is_forgiven = std::abs(rotors_[index].gain_rad - median_rad) >= slip_under_way_rad;
  }
}

PoleSlipRelays::Rotor PoleSlipRelays::median_of(std::vector<int>& machines) const {
  return rotors_[median_by_energy(
      machines, [&](int index) { return rotors_[index].gain_rad; }, [&](int index) { return rotors_[index].energy; })];
}

void PoleSlipRelays::observe(const PowerSystem& system, ReadingSpan span, std::vector<RelayOperation>& operations) {
  const std::vector<Generator>& generators = system.generators();
  for (std::vector<int>& machines : islands_) {
    double least_rad = unlimited;
    double most_rad = -unlimited;
    for (const int index : machines) {
      Rotor& rotor = rotors_[index];
      rotor.last_gain_rad = rotor.gain_rad;
      rotor.gain_rad = generators[index].state.angle_rad - rotor.origin_rad;
      least_rad = std::min(least_rad, rotor.gain_rad);
      most_rad = std::max(most_rad, rotor.gain_rad);
    }
    if (most_rad - least_rad < slip_under_way_rad) continue;
    const Rotor median = median_of(machines);
    for (const int index : machines) follow_slip(system, index, median, span, operations);
  }
}

void PoleSlipRelays::follow_slip(const PowerSystem& system, int generator, const Rotor& median, ReadingSpan span,
                                 std::vector<RelayOperation>& operations) {
  Rotor& rotor = rotors_[generator];
  const double ahead_rad = rotor.gain_rad - median.gain_rad;
  if (std::abs(ahead_rad) < slip_under_way_rad) return;
  const double before_rad = rotor.last_gain_rad - median.last_gain_rad;
  if (std::abs(before_rad) < slip_under_way_rad) {
    rotor.lowest_pu = unlimited;
    rotor.is_forgiven = false;
  }
  const Generator& machine = system.generators()[generator];
  const Complex voltage = system.network().voltage(machine.node) * std::polar(1.0, -machine.state.angle_rad);
  const double vm_pu = std::sqrt(std::norm(voltage));
  rotor.lowest_pu = std::min(rotor.lowest_pu, voltage.real() < opposed_cosine * vm_pu ? 0 : vm_pu);
  if (std::abs(ahead_rad) < slip_rad) return;
  const double turn_rad = std::copysign(slip_rad, ahead_rad);
  const double share = std::abs(before_rad) < slip_rad ? (turn_rad - before_rad) / (ahead_rad - before_rad) : 0;
  for (int index = rotor.first_counter; index < rotor.end_counter && !rotor.is_forgiven; ++index) {
    Counter& counter = counters_[index];
    if (rotor.lowest_pu < counter.limit_pu && --counter.slips_left == 0)
      operations.push_back(
          {{machine.node, machine.unit}, counter.stage, std::lerp(span.from_s, span.to_s, share) + counter.opening_s});
  }
  rotor.origin_rad += turn_rad;
  rotor.gain_rad -= turn_rad;
}

}  // namespace gridsplit
