#include "coherency/angle_movements.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace gridsplit {
namespace {

// Every pair of machines is compared at each time, so more times cost more, while fewer could miss the peak of a swing.
constexpr std::size_t max_resampled_times = 120;
// Wrapped angles lie from -180 to 180 or from 0 to 360 degrees. Curves that leave this range, which has a margin for
// noise, are not wrapped.
constexpr double min_wrapped_deg = -200;
constexpr double max_wrapped_deg = 380;
// A larger value is no angle, and counts as a gap.
constexpr double max_plausible_deg = 1e12;
// Where a resampled value is averaged, in half steps from its time: five points that cover one step evenly.
constexpr std::array smoothing_offsets = {-0.8, -0.4, 0.0, 0.4, 0.8};

struct Sample {
  double time_s;
  double deg;
};

double median_of(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

// Undoes jumps of 360 degrees. Each sample is moved by whole turns to lie nearest to the trend of the samples before
// it, so a fast machine is followed across a gap. The trend is made of medians, so one bad sample does not mislead it.
void unwrap(std::vector<Sample>& samples) {
  constexpr std::size_t rate_samples = 7;    // More resist noise better, but lag behind a machine that accelerates.
  constexpr std::size_t median_samples = 3;  // The fewest that can outvote a bad one.
  for (std::size_t place = 1; place < samples.size(); ++place) {
    const std::size_t first = place - std::min(place, rate_samples);
    std::vector<double> rates_deg_per_s;
    for (std::size_t from = first; from < place; ++from) {
      for (std::size_t to = from + 1; to < place && place >= median_samples; ++to) {
        rates_deg_per_s.push_back((samples[to].deg - samples[from].deg) / (samples[to].time_s - samples[from].time_s));
      }
    }
    const double rate_deg_per_s = median_of(rates_deg_per_s);
    std::vector<double> predictions_deg;
    for (std::size_t from = place - std::min(place, median_samples); from < place; ++from) {
      predictions_deg.push_back(samples[from].deg + rate_deg_per_s * (samples[place].time_s - samples[from].time_s));
    }
    const double expected_deg = median_of(predictions_deg);
    samples[place].deg = expected_deg + std::remainder(samples[place].deg - expected_deg, 360);
  }
}

// Applies a median filter of three samples. Returns the noise: the usual distance of a sample from the line between its
// neighbours.
double remove_spikes(std::vector<Sample>& samples) {
  const std::vector<Sample> raw = samples;
  std::vector<double> deviations_deg;
  for (std::size_t place = 1; place + 1 < raw.size(); ++place) {
    const Sample before = raw[place - 1];
    const Sample after = raw[place + 1];
    const double between_deg =
        std::lerp(before.deg, after.deg, (raw[place].time_s - before.time_s) / (after.time_s - before.time_s));
    deviations_deg.push_back(std::abs(raw[place].deg - between_deg));
    samples[place].deg = median_of({before.deg, raw[place].deg, after.deg});
  }
  return median_of(deviations_deg);
}

// Interpolates and smooths a curve at the given times. Before its first sample and after its last, the result is NaN.
std::vector<double> resample(const std::vector<Sample>& samples, const std::vector<double>& times_s) {
  std::vector<double> values;
  const double half_step_s = (times_s[1] - times_s[0]) / 2;
  const auto at_time = [&](double time_s) {
    const auto after = std::ranges::lower_bound(samples.begin() + 1, samples.end() - 1, time_s, {}, &Sample::time_s);
    const Sample before = *(after - 1);
    return std::lerp(before.deg, after->deg,
                     std::clamp((time_s - before.time_s) / (after->time_s - before.time_s), 0.0, 1.0));
  };
  for (const double time_s : times_s) {
    const bool is_covered =
        time_s > samples.front().time_s - half_step_s && time_s < samples.back().time_s + half_step_s;
    // The first and last time are not smoothed, as a one-sided window would shift the curve.
    const double half_window_s = time_s == times_s.front() || time_s == times_s.back() ? 0 : half_step_s;
    double sum_deg = 0;
    for (const double offset : smoothing_offsets) sum_deg += at_time(time_s + offset * half_window_s);
    values.push_back(is_covered ? sum_deg / smoothing_offsets.size() : NAN);
  }
  return values;
}

// Subtracts each curve's first angle. A curve that starts late is taken to have moved with the others until then.
void start_from_zero(std::vector<std::vector<double>>& curves) {
  std::vector<double> offsets_deg(curves.size(), NAN);
  for (std::size_t time = 0; time < curves.front().size(); ++time) {
    std::vector<double> moved_deg;
    for (std::size_t curve = 0; curve < curves.size(); ++curve) {
      if (!std::isnan(curves[curve][time] - offsets_deg[curve]))
        moved_deg.push_back(curves[curve][time] - offsets_deg[curve]);
    }
    const double median_moved_deg = median_of(moved_deg);
    for (std::size_t curve = 0; curve < curves.size(); ++curve) {
      if (std::isnan(offsets_deg[curve])) offsets_deg[curve] = curves[curve][time] - median_moved_deg;
      curves[curve][time] -= offsets_deg[curve];
    }
  }
}

}  // namespace

AngleMovements angle_movements(const Curves& angles_deg) {
  const std::vector<double>& all_times_s = angles_deg.time_s;
  AngleMovements movements;
  if (all_times_s.size() < 2 || all_times_s.back() == all_times_s.front()) return movements;
  std::vector<double> times_s(std::min(max_resampled_times, all_times_s.size()));
  for (std::size_t place = 0; place < times_s.size(); ++place) {
    times_s[place] = std::lerp(all_times_s.front(), all_times_s.back(),
                               static_cast<double>(place) / static_cast<double>(times_s.size() - 1));
  }
  const bool may_wrap = std::ranges::none_of(angles_deg.values,
                                             [](double deg) { return deg < min_wrapped_deg || deg > max_wrapped_deg; });
  std::vector<double> noises_deg;
  for (std::size_t column = 0; column < angles_deg.names.size(); ++column) {
    std::vector<Sample> samples;
    for (std::size_t row = 0; row < all_times_s.size(); ++row) {
      const bool is_new = samples.empty() || all_times_s[row] > samples.back().time_s;
      if (is_new && std::abs(angles_deg.at(row, column)) < max_plausible_deg)
        samples.push_back({all_times_s[row], angles_deg.at(row, column)});
    }
    if (samples.size() < 2) continue;
    if (may_wrap) unwrap(samples);
    noises_deg.push_back(remove_spikes(samples));
    movements.columns.push_back(column);
    movements.deg.push_back(resample(samples, times_s));
  }
  if (!movements.deg.empty()) start_from_zero(movements.deg);
  movements.noise_deg = median_of(noises_deg);
  return movements;
}

}  // namespace gridsplit
