#include "dynamics/verdicts/synchronism.hpp"

#include <algorithm>
#include <map>
#include <numbers>

namespace gridsplit {
namespace {

constexpr double half_turn_rad = std::numbers::pi;
constexpr double whole_turn_rad = 2 * std::numbers::pi;

}  // namespace

double Pool::slip(const std::vector<Generator>& all) const {
  double sum = 0;
  double energy = 0;
  for (const int index : generators) {
    sum += all[index].stored_energy() * all[index].motion.slip;
    energy += all[index].stored_energy();
  }
  return sum / energy;
}

std::vector<Pool> find_pools(const PowerSystem& system) {
  std::map<int, std::vector<int>> by_part;
  for (int index = 0; index < std::ssize(system.generators()); ++index) {
    const Generator& generator = system.generators()[index];
    if (generator.is_running) by_part[system.network().part_of(generator.node)].push_back(index);
  }
  std::vector<Pool> pools;
  pools.reserve(by_part.size());
  for (auto& [part, generators] : by_part) pools.push_back({part, std::move(generators)});
  return pools;
}

SynchronismWatch::SynchronismWatch(const PowerSystem& system)
    : system_(system), forgiven_rad_(system.generators().size()), lost_by_generator_s_(system.generators().size()) {
  regroup(0);
}

double SynchronismWatch::spread_rad(const Pool& pool) const {
  const auto angle_rad = [&](int index) { return system_.generators()[index].motion.angle_rad - forgiven_rad_[index]; };
  const auto [last, first] = std::ranges::minmax(pool.generators, {}, angle_rad);
  return angle_rad(first) - angle_rad(last);
}

void SynchronismWatch::regroup(double time_s) {
  pools_ = find_pools(system_);
  last_spread_rad_.assign(pools_.size(), 0);
  last_look_s_ = time_s;
  look(time_s);
}

// On the circle, an island's machines lie closest together when it is cut open at their widest gap.
void SynchronismWatch::forgive(double time_s) {
  for (const Pool& pool : find_pools(system_)) {
    std::vector<double> places_rad;
    for (const int index : pool.generators)
      places_rad.push_back(std::remainder(system_.generators()[index].motion.angle_rad, whole_turn_rad));
    std::ranges::sort(places_rad);
    places_rad.push_back(places_rad.front() + whole_turn_rad);
    std::pair<double, double> widest_gap;
    for (std::size_t place = 1; place < places_rad.size(); ++place) {
      widest_gap = std::max(
          widest_gap, {places_rad[place] - places_rad[place - 1], (places_rad[place] + places_rad[place - 1]) / 2});
    }
    for (const int index : pool.generators) {
      forgiven_rad_[index] =
          whole_turn_rad *
          std::floor((system_.generators()[index].motion.angle_rad - widest_gap.second) / whole_turn_rad);
    }
  }
  lost_s_.reset();
  std::ranges::fill(lost_by_generator_s_, std::nullopt);
  regroup(time_s);
}

void SynchronismWatch::look(double time_s) {
  for (std::size_t place = 0; place < pools_.size(); ++place) {
    const double spread = spread_rad(pools_[place]);
    const double before = last_spread_rad_[place];
    last_spread_rad_[place] = spread;
    if (spread <= half_turn_rad || before > half_turn_rad) continue;
    const double crossed_s = std::lerp(last_look_s_, time_s, (half_turn_rad - before) / (spread - before));
    lost_s_ = std::min(lost_s_.value_or(crossed_s), crossed_s);
    for (const int index : pools_[place].generators)
      lost_by_generator_s_[index] = lost_by_generator_s_[index].value_or(crossed_s);
  }
  last_look_s_ = time_s;
}

}  // namespace gridsplit
