#include "defence/look_ahead/ending.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dynamics/verdicts/saved.hpp"
#include "dynamics/verdicts/synchronism.hpp"

namespace gridsplit {
namespace {

// A swing that has not died down may end in any phase, so the voltages are watched for a period of the slowest.
constexpr double final_voltages_span_s = 2.5;
constexpr double final_voltages_pause_s = 0.2;
constexpr double final_voltage_margin_pu = 0.003;
constexpr double final_frequency_band_share = 0.93;
constexpr double lost_load_margin_percent = 0.3;
// In a shortfall, 0.1 % of frequency counts like 0.01 pu of voltage, and so does a tenth of a second off speed.
constexpr double shortfall_per_speed = 10;
constexpr double shortfall_per_s = 0.1;
// However far a band is missed, that is not as bad as slipping for good.
constexpr double largest_missed_band = 0.5;
constexpr double sure_shortfall = 0.008;

// `swing` is by how much the shortfall depends on the phase in which the run ends.
template <typename Reason>
void note_shortfall(Ending& ending, double shortfall, const Reason& reason, double swing = 0) {
  ending.surely_fails = ending.surely_fails || shortfall - swing > sure_shortfall;
  if (std::min(shortfall, largest_missed_band) <= ending.shortfall) return;
  ending.shortfall = std::min(shortfall, largest_missed_band);
  ending.reason = reason();
}

}  // namespace

EndingWatch::EndingWatch(const PowerSystem& system, double end_s)
    : end_s_(end_s), next_voltages_s_(end_s - final_voltages_span_s), speeds_(system.generators().size()) {}

void EndingWatch::observe(const PowerSystem& system, double step_s, double now_s) {
  const double final_s = now_s > end_s_ - final_span_s ? step_s : 0;
  final_s_ += final_s;
  auto speed = speeds_.begin();
  for (const Generator& generator : system.generators()) {
    if (is_off_speed(100 * (1 + generator.state.speed_deviation))) speed->outside_band_s += step_s;
    (speed++)->final_sum += final_s * generator.state.speed_deviation;
  }
  if (now_s < std::min(next_voltages_s_, end_s_ - time_tolerance_s)) return;
  next_voltages_s_ = now_s + final_voltages_pause_s;
  voltages_pu_.resize(system.network().size(), {unlimited, -unlimited});
  for (int node = 0; node < system.network().size(); ++node) {
    const double vm_pu = to_phasor(system.network().voltage(node)).magnitude();
    voltages_pu_[node] = {std::min(voltages_pu_[node].low, vm_pu), std::max(voltages_pu_[node].high, vm_pu)};
  }
}

Ending EndingWatch::judge(const DefenceModel& model, const PowerSystem& system) const {
  if (system.has_diverged()) return {.shortfall = 1, .reason = "the grid would collapse", .surely_fails = true};
  Ending ending;
  const double lost_percent = 100 * system.lost_mw() / model.load_mw;
  if (lost_percent > max_lost_percent - lost_load_margin_percent)
    note_shortfall(ending, shortfall_of_lost_load,
                   [&] { return fmt::format("{:.0f} % of the load would be lost", lost_percent); });
  judge_speeds(model, system, ending);
  judge_voltages(model, system.network(), ending);
  return ending;
}

void EndingWatch::judge_speeds(const DefenceModel& model, const PowerSystem& system, Ending& ending) const {
  const double band = final_frequency_band_share * model.options.simulation.bands.final_frequency_percent / 100;
  for (const auto& [island, generators] : machines_by_island(system)) {
    double deviation = 0;
    for (const int index : generators) {
      if (final_s_ > 0) deviation += speeds_[index].final_sum / (final_s_ * static_cast<double>(generators.size()));
      ending.is_narrow_escape = ending.is_narrow_escape || speeds_[index].outside_band_s > narrow_escape_s;
      note_shortfall(ending, shortfall_per_s * (speeds_[index].outside_band_s - speed_grace_s), [&] {
        return fmt::format("machine {} would run too long off its speed", system.generators()[index].name);
      });
    }
    if (std::abs(deviation) <= band) continue;
    ending.off_speed.push_back({island, deviation});
    note_shortfall(ending, shortfall_per_speed * (std::abs(deviation) - band), [&] {
      return fmt::format("the frequency would end at {:.2f} Hz", model.nominal_hz * (1 + deviation));
    });
  }
}

void EndingWatch::judge_voltages(const DefenceModel& model, const DynamicNetwork& network, Ending& ending) const {
  for (int node = 0; node < std::ssize(voltages_pu_); ++node) {
    const Bus& bus = model.grid.buses[network.bus_of(node)];
    if (!network.is_energised(node) || bus.is_star_point) continue;
    const Bounds band_pu = final_voltage_band_pu(model.options.simulation.bands, network.initial_vm_pu(node));
    const double below_pu = band_pu.low + final_voltage_margin_pu - voltages_pu_[node].low;
    const double above_pu = voltages_pu_[node].high - band_pu.high + final_voltage_margin_pu;
    if (std::max(below_pu, above_pu) <= 0) continue;
    const bool is_low = below_pu > above_pu;
    ending.off_voltage.push_back({node, is_low ? -below_pu : above_pu});
    note_shortfall(
        ending, std::max(below_pu, above_pu),
        [&] {
          return fmt::format("bus {} would end at {:.2f} pu", bus.number,
                             is_low ? voltages_pu_[node].low : voltages_pu_[node].high);
        },
        voltages_pu_[node].high - voltages_pu_[node].low);
  }
}

}  // namespace gridsplit
