#include "dynamics/verdicts/synchronism.hpp"

#include <algorithm>
#include <map>
#include <numbers>

namespace gridsplit {
namespace {

constexpr double half_turn_rad = std::numbers::pi;
constexpr double whole_turn_rad = 2 * std::numbers::pi;

}  // namespace

double IslandMachines::speed_deviation(const std::vector<Generator>& all) const {
  double sum = 0;
  double energy = 0;
  for (const int index : generators) {
    sum += all[index].stored_energy() * all[index].state.speed_deviation;
    energy += all[index].stored_energy();
  }
  return sum / energy;
}

std::vector<IslandMachines> machines_by_island(const PowerSystem& system) {
  std::map<int, std::vector<int>> by_island;
  for (int index = 0; index < std::ssize(system.generators()); ++index) {
    const Generator& generator = system.generators()[index];
    if (generator.is_running) by_island[system.network().island_of(generator.node)].push_back(index);
  }
  std::vector<IslandMachines> islands;
  islands.reserve(by_island.size());
  for (auto& [island, generators] : by_island) islands.push_back({island, std::move(generators)});
  return islands;
}

SynchronismMonitor::SynchronismMonitor(const PowerSystem& system)
    : system_(system),
      slipped_turns_rad_(system.generators().size()),
      lost_by_generator_s_(system.generators().size()) {
  update_islands(0);
}

double SynchronismMonitor::spread_rad(const IslandMachines& machines) const {
  const auto angle_rad = [&](int index) {
    return system_.generators()[index].state.angle_rad - slipped_turns_rad_[index];
  };
  const auto [lagging, leading] = std::ranges::minmax(machines.generators, {}, angle_rad);
  return angle_rad(leading) - angle_rad(lagging);
}

void SynchronismMonitor::update_islands(double time_s) {
  islands_ = machines_by_island(system_);
  last_spread_rad_.assign(islands_.size(), 0);
  last_check_s_ = time_s;
  check(time_s);
}

// Each island's angles are wrapped into one turn that starts in the middle of the widest gap between them, which gives
// the smallest spread.
void SynchronismMonitor::restart(double time_s) {
  for (const IslandMachines& machines : machines_by_island(system_)) {
    std::vector<double> angles_rad;
    for (const int index : machines.generators)
      angles_rad.push_back(std::remainder(system_.generators()[index].state.angle_rad, whole_turn_rad));
    std::ranges::sort(angles_rad);
    angles_rad.push_back(angles_rad.front() + whole_turn_rad);
    std::pair<double, double> widest_gap;  // Its width, and its middle.
    for (std::size_t position = 1; position < angles_rad.size(); ++position) {
      widest_gap = std::max(widest_gap, {angles_rad[position] - angles_rad[position - 1],
                                         (angles_rad[position] + angles_rad[position - 1]) / 2});
    }
    for (const int index : machines.generators) {
      slipped_turns_rad_[index] =
          whole_turn_rad *
          std::floor((system_.generators()[index].state.angle_rad - widest_gap.second) / whole_turn_rad);
    }
  }
  lost_synchronism_s_.reset();
  std::ranges::fill(lost_by_generator_s_, std::nullopt);
  update_islands(time_s);
}

void SynchronismMonitor::check(double time_s) {
  for (std::size_t position = 0; position < islands_.size(); ++position) {
    const double spread = spread_rad(islands_[position]);
    const double before = last_spread_rad_[position];
    last_spread_rad_[position] = spread;
    if (spread <= half_turn_rad || before > half_turn_rad) continue;
    const double crossed_s = std::lerp(last_check_s_, time_s, (half_turn_rad - before) / (spread - before));
    lost_synchronism_s_ = std::min(lost_synchronism_s_.value_or(crossed_s), crossed_s);
    for (const int index : islands_[position].generators)
      lost_by_generator_s_[index] = lost_by_generator_s_[index].value_or(crossed_s);
  }
  last_check_s_ = time_s;
}

}  // namespace gridsplit
