#include "defence/look_ahead/slip_watch.hpp"

#include <algorithm>
#include <numbers>

#include "dynamics/verdicts/saved.hpp"

namespace gridsplit {
namespace {

constexpr double turn_rad = 2 * std::numbers::pi;
// The angles are carried on for ten cycles at their speeds, which shows the machines that are only starting to part.
constexpr double ahead_rad_per_speed = 10 * turn_rad;

}  // namespace

SlipWatch::SlipWatch(const PowerSystem& system)
    : rotors_(system.generators().size()), islands_(machines_by_island(system)), slip_rad_(turn_rad) {
  for (std::size_t index = 0; index < rotors_.size(); ++index)
    rotors_[index].origin_rad = system.generators()[index].initial_angle_rad;
  forget_turns(system);
}

void SlipWatch::forget_turns(const PowerSystem& system) {
  for (IslandMachines machines : islands_) {
    const auto gain = [&](int index) { return gain_rad(system, index); };
    const auto energy = [&](int index) { return system.generators()[index].stored_energy(); };
    const double median_rad = gain(median_by_energy(machines.generators, gain, energy));
    for (const int index : machines.generators)
      rotors_[index].origin_rad += turn_rad * std::round((gain(index) - median_rad) / turn_rad);
  }
}

void SlipWatch::demand_calm(const PowerSystem& system) {
  for (std::size_t index = 0; index < rotors_.size(); ++index)
    rotors_[index].origin_rad = system.generators()[index].state.angle_rad;
  slip_rad_ = late_slip_deg * degree_rad;
}

std::optional<Slip> SlipWatch::check(const PowerSystem& system, double now_s) {
  for (const IslandMachines& machines : islands_) {
    double least_rad = unlimited;
    double most_rad = -unlimited;
    for (const int index : machines.generators) {
      least_rad = std::min(least_rad, gain_rad(system, index));
      most_rad = std::max(most_rad, gain_rad(system, index));
    }
    const bool is_wide = most_rad - least_rad > turn_rad / 2;
    if (is_wide) last_wide_swing_s_ = now_s;
    if (!is_wide || rotors_[machines.generators.front()].early_s == -unlimited) {
      for (const int index : machines.generators)
        rotors_[index] = {rotors_[index].origin_rad, gain_rad(system, index), now_s};
    }
    if (most_rad - least_rad < slip_rad_) continue;
    Slip slip{.time_s = rotors_[machines.generators.front()].early_s};
    for (const int index : machines.generators)
      slip.rotors.push_back(
          {index, gain_rad(system, index) + ahead_rad_per_speed * system.generators()[index].state.speed_deviation,
           rotors_[index].early_gain_rad});
    std::ranges::stable_sort(slip.rotors, std::greater(), &Slip::Rotor::gain_rad);
    forget_turns(system);
    return slip;
  }
  return std::nullopt;
}

}  // namespace gridsplit
