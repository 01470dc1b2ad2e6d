#include "dynamics/verdicts/saved.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dynamics/engine/schedule.hpp"
#include "dynamics/verdicts/synchronism.hpp"

namespace gridsplit {
namespace {

// A final voltage this close to the initial one counts as no worse.
constexpr double voltage_allowance_pu = 0.01;

// Checks how one live island ends. Each check returns why the island fails, or nothing.
class IslandEnding {
 public:
  IslandEnding(const Simulation& run, const std::vector<int>& columns, const SurvivalBands& bands)
      : run_(run), columns_(columns), bands_(bands), time_s_(run.angles_deg.time_s) {}

  [[nodiscard]] std::string late_slip() const {
    const std::size_t first = first_row_from(time_s_.back() / 2);
    for (std::size_t row = first; row < time_s_.size(); ++row) {
      const auto gain_deg = [&](int column) {
        return run_.angles_deg.at(row, column) - run_.angles_deg.at(first, column);
      };
      const auto [lagging, leading] = std::ranges::minmax(columns_, {}, gain_deg);
      if (gain_deg(leading) - gain_deg(lagging) >= late_slip_deg)
        return "its machines slip in the second half of the run";
    }
    return "";
  }

  [[nodiscard]] std::string time_off_speed() const {
    const std::vector<double> outside_s = times_off_speed_s(run_, columns_);
    const auto longest = std::ranges::max_element(outside_s);
    if (*longest <= speed_grace_s + time_tolerance_s) return "";
    return fmt::format("machine {} runs for {:.2f} s outside {:g} to {:g} % of nominal speed",
                       run_.angles_deg.names[longest - outside_s.begin()], *longest, min_speed_percent,
                       max_speed_percent);
  }

  [[nodiscard]] std::string final_frequency() const {
    const std::size_t first = first_row_from(time_s_.back() - final_span_s);
    double sum_hz = 0;
    for (std::size_t row = first; row < time_s_.size(); ++row) {
      for (const int column : columns_) sum_hz += run_.frequencies_hz.at(row, column);
    }
    const double mean_hz = sum_hz / static_cast<double>((time_s_.size() - first) * columns_.size());
    const bool is_within = 100 * std::abs(mean_hz / run_.nominal_frequency_hz - 1) <= bands_.final_frequency_percent;
    return is_within ? "" : fmt::format("its frequency ends at {:.2f} Hz", mean_hz);
  }

 private:
  [[nodiscard]] std::size_t first_row_from(double from_s) const {
    return std::ranges::lower_bound(time_s_, from_s - time_tolerance_s) - time_s_.begin();
  }

  const Simulation& run_;
  const std::vector<int>& columns_;  // Of its machines, in the curves.
  const SurvivalBands& bands_;
  const std::vector<double>& time_s_;
};

}  // namespace

std::vector<double> times_off_speed_s(const Simulation& run, const std::vector<int>& columns) {
  const Curves& hz = run.frequencies_hz;
  std::vector<double> outside_s(hz.names.size());
  for (std::size_t row = 1; row < hz.time_s.size(); ++row) {
    for (const int column : columns) {
      if (is_off_speed(100 * hz.at(row, column) / run.nominal_frequency_hz))
        outside_s[column] += hz.time_s[row] - hz.time_s[row - 1];
    }
  }
  return outside_s;
}

Bounds final_voltage_band_pu(const SurvivalBands& bands, double initial_pu) {
  return {std::min(bands.min_voltage_pu, initial_pu - voltage_allowance_pu),
          std::max(bands.max_voltage_pu, initial_pu + voltage_allowance_pu)};
}

std::string final_voltage_failure(const std::vector<BusNumber>& buses, const BusLookup& lookup,
                                  const DynamicNetwork& network, const SurvivalBands& bands) {
  std::string failure;
  double worst_pu = 0;
  for (const BusNumber bus : buses) {
    const int node = network.node_of(lookup.find(bus).value());
    const double vm_pu = std::abs(network.voltage(node));
    const Bounds band_pu = final_voltage_band_pu(bands, network.initial_vm_pu(node));
    const double excess_pu = std::max(band_pu.low - vm_pu, vm_pu - band_pu.high);
    if (excess_pu <= worst_pu) continue;
    worst_pu = excess_pu;
    failure = fmt::format("bus {} ends at {:.3f} pu", bus, vm_pu);
  }
  return failure;
}

std::string why_not_saved(const Grid& grid, const PowerSystem& system, const SurvivalBands& bands,
                          const Simulation& run) {
  const BusLookup lookup(grid.buses);
  const std::vector<IslandMachines> energised = machines_by_island(system);
  for (std::size_t position = 0; position < run.islands.size(); ++position) {
    const SimulatedIsland& island = run.islands[position];
    if (island.machines.empty()) continue;
    const int node = system.network().node_of(lookup.find(island.buses.front()).value());
    const auto machines = std::ranges::find(energised, system.network().island_of(node), &IslandMachines::island);
    const IslandEnding ending(run, machines->generators, bands);
    for (const std::string& failure : {ending.late_slip(), ending.time_off_speed(), ending.final_frequency(),
                                       final_voltage_failure(island.buses, lookup, system.network(), bands)}) {
      if (!failure.empty()) return fmt::format("island {} does not settle: {}", position + 1, failure);
    }
  }
  if (run.lost_mw == 0) return "";
  const double lost_percent = 100 * run.lost_mw / system.initial_load_mw();
  return lost_percent < max_lost_percent ? "" : fmt::format("{:.1f} % of the load is lost", lost_percent);
}

}  // namespace gridsplit
