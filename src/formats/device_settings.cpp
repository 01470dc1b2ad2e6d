#include "formats/device_settings.hpp"

#include <algorithm>
#include <cmath>

#include "formats/limits.hpp"

namespace gridsplit {
namespace {

// Files give ratios to four decimals or more, and Mvar to two.
constexpr double ratio_rounding = 1e-4;
constexpr double shunt_rounding_mvar = 0.01;
// 5/8 %, the step of most tap changers.
constexpr double usual_tap_step = 0.00625;
// A range further than this factor from the present ratio is in another unit, such as degrees or kV.
constexpr double max_factor_to_tap_range = 1.25;
constexpr double max_factor_across_tap_range = 4;
// A step is rounded too, so its multiples may miss the end of the range by this share.
constexpr double step_rounding_share = 0.005;
// For each sign, a continuous range is offered in this many steps.
constexpr int continuous_shunt_steps = 32;
// With more combinations of blocks than this, those in the file's order are fine enough.
constexpr double max_block_combinations = 4096;

// Up to max_device_settings of the positions 0 to `last`, with both of these.
std::vector<double> chosen_positions(double last) {
  const double stride = std::max(1.0, std::ceil(last / (max_device_settings - 1)));
  std::vector<double> positions;
  for (int index = 0; index * stride < last; ++index) positions.push_back(index * stride);
  positions.push_back(last);
  return positions;
}

std::vector<double> settled(std::vector<double> settings, double present, double rounding) {
  for (double& setting : settings) setting = std::abs(setting - present) <= rounding ? present : setting;
  std::ranges::sort(settings);
  const auto are_alike = [&](double lower, double upper) { return upper - lower <= rounding; };
  settings.erase(std::unique(settings.begin(), settings.end(), are_alike), settings.end());
  if (settings.size() < 2) return {};
  std::vector<double> kept;
  for (const double position : chosen_positions(static_cast<double>(settings.size() - 1)))
    kept.push_back(settings[static_cast<std::size_t>(position)]);
  return kept;
}

// The totals of blocks that all have one sign, with 0.
std::vector<double> block_totals_mvar(const std::vector<ShuntBlock>& blocks, ShuntSwitching switching) {
  double combinations = 1;
  double whole_mvar = 0;
  for (const ShuntBlock& block : blocks) {
    combinations *= block.steps + 1;
    whole_mvar += block.steps * block.step_mvar;
  }
  if (switching == ShuntSwitching::continuous)
    return block_totals_mvar({{continuous_shunt_steps, whole_mvar / continuous_shunt_steps}}, ShuntSwitching::in_order);
  const bool combines = switching == ShuntSwitching::in_any_order && combinations <= max_block_combinations;
  std::vector<double> totals_mvar = {0};
  for (const ShuntBlock& block : blocks) {
    const std::vector<double> earlier_mvar = combines ? totals_mvar : std::vector{totals_mvar.back()};
    for (const double steps : chosen_positions(block.steps)) {
      if (steps == 0) continue;
      for (const double mvar : earlier_mvar) totals_mvar.push_back(mvar + steps * block.step_mvar);
    }
  }
  return totals_mvar;
}

}  // namespace

std::vector<double> taps_by_count(double present_ratio, double min_ratio, double max_ratio, double tap_count) {
  const bool is_usable =
      min_ratio > 0 && max_ratio > min_ratio && max_ratio < max_factor_across_tap_range * min_ratio &&
      present_ratio * max_factor_to_tap_range > min_ratio && present_ratio < max_factor_to_tap_range * max_ratio &&
      max_ratio < max_tap_ratio && tap_count >= 2 && std::isfinite(tap_count);
  if (!is_usable) return {};
  const double last = std::floor(tap_count) - 1;
  std::vector<double> ratios = chosen_positions(last);
  for (double& ratio : ratios) ratio = std::lerp(min_ratio, max_ratio, ratio / last);
  return settled(std::move(ratios), present_ratio, ratio_rounding);
}

std::vector<double> taps_by_step(double present_ratio, double min_ratio, double max_ratio, double step) {
  const double range = max_ratio - min_ratio;
  const double steps = range / (step == 0 ? usual_tap_step : std::abs(step));
  if (step == 0 || std::abs(steps - std::round(steps)) <= step_rounding_share * steps)
    return taps_by_count(present_ratio, min_ratio, max_ratio, std::round(steps) + 1);
  return taps_by_count(present_ratio, min_ratio, min_ratio + std::floor(steps) * std::abs(step), steps + 1);
}

std::vector<double> shunt_settings_mvar(double present_mvar, const std::vector<ShuntBlock>& blocks,
                                        ShuntSwitching switching) {
  std::vector<double> settings_mvar;
  for (const double sign : {-1, 1}) {
    std::vector<ShuntBlock> of_one_sign = blocks;
    std::erase_if(of_one_sign, [&](const ShuntBlock& block) { return block.step_mvar * sign <= 0; });
    std::ranges::copy(block_totals_mvar(of_one_sign, switching), std::back_inserter(settings_mvar));
  }
  return settled(std::move(settings_mvar), present_mvar, shunt_rounding_mvar);
}

}  // namespace gridsplit
