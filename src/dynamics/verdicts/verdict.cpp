#include "dynamics/verdicts/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace gridsplit {
namespace {

constexpr double rocof_window_s = 0.1;
constexpr double same_instant_s = 1e-9;

class IslandJudge {
 public:
  IslandJudge(const Grid& grid, const PowerSystem& system, const SimulationOptions& options, double last_event_s,
              const Simulation& run)
      : grid_(grid),
        system_(system),
        bands_(options.bands),
        first_judged_s_(options.plan != nullptr ? options.split_s : 0),
        last_event_s_(last_event_s),
        run_(run) {}

  /// `pool` is null for a dark island.
  [[nodiscard]] SimulatedIsland judge(const std::vector<BusIndex>& buses, const Pool* pool,
                                      const SynchronismWatch& watch) const {
    SimulatedIsland island{.stable = true};
    for (const BusIndex bus : buses) island.buses.push_back(grid_.buses[bus].number);
    if (pool == nullptr) {
      island.reason = "it is dark";
      return island;
    }
    for (const int index : pool->generators) {
      island.machines.push_back(system_.generators()[index].name);
      if (!watch.lost_s(index) || !island.stable) continue;
      island.stable = false;
      island.reason = fmt::format("its machines fall out of step at {:.3f} s", *watch.lost_s(index));
    }
    for (const std::string& fault : {judge_frequency(*pool, island), judge_voltages(buses, island)}) {
      if (island.reason.empty()) island.reason = fault;
    }
    island.survives = island.reason.empty();
    return island;
  }

 private:
  [[nodiscard]] std::vector<double> frequency_hz(const Pool& pool) const {
    const Curves& curves = run_.frequencies_hz;
    std::vector<double> sums(curves.time_s.size());
    double energy = 0;
    for (const int index : pool.generators) energy += system_.generators()[index].stored_energy();
    for (std::size_t row = 0; row < sums.size(); ++row) {
      for (const int index : pool.generators)
        sums[row] += system_.generators()[index].stored_energy() / energy * curves.at(row, index);
    }
    return sums;
  }

  std::string judge_frequency(const Pool& pool, SimulatedIsland& island) const {
    const std::vector<double>& time_s = run_.frequencies_hz.time_s;
    const std::vector<double> hz = frequency_hz(pool);
    const double nominal_hz = run_.nominal_frequency_hz;
    island.lowest_frequency_hz = island.highest_frequency_hz = island.final_frequency_hz = hz.back();
    double farthest_hz = hz.back();
    for (std::size_t row = 0, later = 0; row < hz.size(); ++row) {
      if (time_s[row] < first_judged_s_ - same_instant_s) continue;
      island.lowest_frequency_hz = std::min(island.lowest_frequency_hz, hz[row]);
      island.highest_frequency_hz = std::max(island.highest_frequency_hz, hz[row]);
      if (time_s[row] > last_event_s_ - same_instant_s &&
          std::abs(hz[row] - nominal_hz) > std::abs(farthest_hz - nominal_hz))
        farthest_hz = hz[row];
      while (later < hz.size() && time_s[later] < time_s[row] + rocof_window_s - same_instant_s) ++later;
      if (later == hz.size()) continue;
      island.largest_rocof_hz_per_s =
          std::max(island.largest_rocof_hz_per_s, std::abs(hz[later] - hz[row]) / (time_s[later] - time_s[row]));
    }
    const auto is_beyond = [&](double value_hz, double percent) {
      return !(std::abs(value_hz / nominal_hz - 1) <= percent / 100);
    };
    if (is_beyond(farthest_hz, bands_.frequency_percent))
      return fmt::format("its frequency reaches {:.2f} Hz", farthest_hz);
    return is_beyond(hz.back(), bands_.final_frequency_percent)
               ? fmt::format("its frequency ends at {:.2f} Hz", hz.back())
               : "";
  }

  std::string judge_voltages(const std::vector<BusIndex>& buses, SimulatedIsland& island) const {
    constexpr double same_pu = 1e-4;
    const LiveNetwork& network = system_.network();
    island.lowest_final_voltage_pu = unlimited;
    std::string fault;
    double worst_pu = 0;
    for (const BusIndex bus : buses) {
      const double vm_pu = std::abs(network.voltage(network.node_of(bus)));
      const double first_pu = network.first_vm_pu(network.node_of(bus));
      island.lowest_final_voltage_pu = std::min(island.lowest_final_voltage_pu, vm_pu);
      island.highest_final_voltage_pu = std::max(island.highest_final_voltage_pu, vm_pu);
      const double excess_pu = std::max(std::min(bands_.min_voltage_pu, first_pu - same_pu) - vm_pu,
                                        vm_pu - std::max(bands_.max_voltage_pu, first_pu + same_pu));
      if (excess_pu <= worst_pu) continue;
      worst_pu = excess_pu;
      fault = fmt::format("bus {} ends at {:.3f} pu", grid_.buses[bus].number, vm_pu);
    }
    return fault;
  }

  const Grid& grid_;
  const PowerSystem& system_;
  const SurvivalBands& bands_;
  double first_judged_s_;
  double last_event_s_;
  const Simulation& run_;
};

// The plan's first, in its order. Dark parts that lost no load, or that the plan leaves out, are no islands.
std::vector<std::vector<BusIndex>> final_islands(const Grid& grid, const LiveNetwork& network,
                                                 const std::vector<Pool>& pools, const Plan* plan) {
  const BusLookup lookup(grid.buses);
  std::map<int, std::size_t> place_of_part;
  const auto list = [&](BusIndex bus) {
    place_of_part.try_emplace(network.part_of(network.node_of(bus)), place_of_part.size());
  };
  std::vector<char> is_left_out(grid.buses.size());
  if (plan != nullptr) {
    for (const std::vector<BusNumber>& group : plan->problem.groups) list(lookup.find(group.front()).value());
    for (const BusNumber bus : plan->left_out_buses) is_left_out[lookup.find(bus).value()] = 1;
  }
  const auto is_real = [&](BusIndex bus) { return network.node_of(bus) >= 0 && !grid.buses[bus].is_star_point; };
  for (BusIndex bus = 0; bus < std::ssize(grid.buses); ++bus) {
    if (!is_real(bus) || is_left_out[bus]) continue;
    const bool had_load = grid.buses[bus].load_mw > 0 && network.first_vm_pu(network.node_of(bus)) > 0;
    if (had_load || std::ranges::binary_search(pools, network.part_of(network.node_of(bus)), {}, &Pool::part))
      list(bus);
  }
  std::vector<std::vector<BusIndex>> islands(place_of_part.size());
  for (BusIndex bus = 0; bus < std::ssize(grid.buses); ++bus) {
    const auto place = is_real(bus) ? place_of_part.find(network.part_of(network.node_of(bus))) : place_of_part.end();
    if (place != place_of_part.end()) islands[place->second].push_back(bus);
  }
  return islands;
}

}  // namespace

void judge_run(const Grid& grid, const PowerSystem& system, const SynchronismWatch& watch,
               const SimulationOptions& options, double last_event_s, Simulation& run) {
  const IslandJudge judge(grid, system, options, last_event_s, run);
  const LiveNetwork& network = system.network();
  for (const std::vector<BusIndex>& buses : final_islands(grid, network, watch.pools(), options.plan)) {
    const auto pool = std::ranges::find(watch.pools(), network.part_of(network.node_of(buses.front())), &Pool::part);
    run.islands.push_back(judge.judge(buses, pool == watch.pools().end() ? nullptr : &*pool, watch));
  }
  run.lost_synchronism_s = watch.lost_s();
  run.stable = !run.lost_synchronism_s;
  if (!run.stable) run.reason = fmt::format("machines fall out of step at {:.3f} s", *run.lost_synchronism_s);
  for (std::size_t place = 0; place < run.islands.size() && run.reason.empty(); ++place) {
    if (!run.islands[place].survives)
      run.reason = fmt::format("island {} does not survive: {}", place + 1, run.islands[place].reason);
  }
  run.survives = run.reason.empty();
}

}  // namespace gridsplit
