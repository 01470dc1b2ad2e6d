#pragma once

#include <cstdint>
#include <vector>

namespace gridsplit {

// Lists the settings of tap changers and switched shunts, ascending, from the ranges and steps that files give. A
// setting that differs from the present one only by the file's rounding becomes the present one. Of more than
// `max_device_settings`, an even choice is kept, with both ends. A device with no choice gets an empty list.

inline constexpr const char* ignored_transformer_control =
    "a transformer's automatic control is ignored: its ratio and angle stay as in the file, unless an order moves its "
    "tap";
inline constexpr const char* unusable_tap_range =
    "a tap changer has no usable range around its ratio, so no order moves it";

/// Taps at equal distances. The list is empty for a range that cannot be meant for the present ratio.
std::vector<double> taps_by_count(double present_ratio, double min_ratio, double max_ratio, double tap_count);
/// The same from the distance between taps, where 0 stands for a ratio that varies continuously.
std::vector<double> taps_by_step(double present_ratio, double min_ratio, double max_ratio, double step);

/// Equal steps of a switched shunt: capacitors, or reactors if `step_mvar` is negative.
struct ShuntBlock {
  int steps = 0;
  double step_mvar = 0;
};

enum class ShuntSwitching : std::uint8_t { in_order, in_any_order, continuous };

/// Capacitors and reactors are never on together.
std::vector<double> shunt_settings_mvar(double present_mvar, const std::vector<ShuntBlock>& blocks,
                                        ShuntSwitching switching);

}  // namespace gridsplit
