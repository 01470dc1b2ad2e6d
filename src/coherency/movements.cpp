#include "coherency/movements.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

constexpr std::size_t most_times = 120;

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

// The turn is the one nearest to where the last few samples point, so that a fast machine is followed across a gap, and
// one wild sample misleads none after it.
void unwrap(std::vector<Sample>& samples) {
  constexpr std::size_t memory = 7;
  for (std::size_t place = 1; place < samples.size(); ++place) {
    const std::size_t first = place - std::min(place, memory);
    std::vector<double> rates;
    for (std::size_t from = first; from < place; ++from) {
      for (std::size_t to = from + 1; to < place && place >= 3; ++to) {
        rates.push_back((samples[to].deg - samples[from].deg) / (samples[to].time_s - samples[from].time_s));
      }
    }
    const double rate = median_of(rates);
    std::vector<double> guesses;
    for (std::size_t from = place - std::min<std::size_t>(place, 3); from < place; ++from) {
      guesses.push_back(samples[from].deg + rate * (samples[place].time_s - samples[from].time_s));
    }
    const double expected_deg = median_of(guesses);
    samples[place].deg = expected_deg + std::remainder(samples[place].deg - expected_deg, 360);
  }
}

// Returns the noise: the usual distance of a sample from the line between its neighbours.
double remove_spikes(std::vector<Sample>& samples) {
  const std::vector<Sample> raw = samples;
  std::vector<double> misses_deg;
  for (std::size_t place = 1; place + 1 < raw.size(); ++place) {
    const Sample before = raw[place - 1];
    const Sample after = raw[place + 1];
    const double between_deg =
        std::lerp(before.deg, after.deg, (raw[place].time_s - before.time_s) / (after.time_s - before.time_s));
    misses_deg.push_back(std::abs(raw[place].deg - between_deg));
    samples[place].deg = median_of({before.deg, raw[place].deg, after.deg});
  }
  return median_of(misses_deg);
}

// Beyond its first and last sample a curve is NaN.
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
    // The same window for every machine, and none at the ends, where it would lag.
    const double reach_s = time_s == times_s.front() || time_s == times_s.back() ? 0 : half_step_s;
    double sum_deg = 0;
    for (const double share : {-0.8, -0.4, 0.0, 0.4, 0.8}) sum_deg += at_time(time_s + share * reach_s);
    values.push_back(is_covered ? sum_deg / 5 : NAN);
  }
  return values;
}

// A curve that starts late is taken to have moved with the others until then.
void start_from_zero(std::vector<std::vector<double>>& curves) {
  std::vector<double> offsets_deg(curves.size(), NAN);
  for (std::size_t time = 0; time < curves.front().size(); ++time) {
    std::vector<double> moved_deg;
    for (std::size_t curve = 0; curve < curves.size(); ++curve) {
      if (!std::isnan(curves[curve][time] - offsets_deg[curve]))
        moved_deg.push_back(curves[curve][time] - offsets_deg[curve]);
    }
    const double usual_deg = median_of(moved_deg);
    for (std::size_t curve = 0; curve < curves.size(); ++curve) {
      if (std::isnan(offsets_deg[curve])) offsets_deg[curve] = curves[curve][time] - usual_deg;
      curves[curve][time] -= offsets_deg[curve];
    }
  }
}

}  // namespace

Movements clean_movements(const Curves& angles_deg) {
  const std::vector<double>& all_times_s = angles_deg.time_s;
  Movements movements;
  if (all_times_s.size() < 2 || all_times_s.back() == all_times_s.front()) return movements;
  std::vector<double> times_s(std::min(most_times, all_times_s.size()));
  for (std::size_t place = 0; place < times_s.size(); ++place) {
    times_s[place] = std::lerp(all_times_s.front(), all_times_s.back(),
                               static_cast<double>(place) / static_cast<double>(times_s.size() - 1));
  }
  const bool may_wrap = std::ranges::none_of(angles_deg.values, [](double deg) { return deg < -200 || deg > 380; });
  std::vector<double> noises_deg;
  for (std::size_t column = 0; column < angles_deg.names.size(); ++column) {
    std::vector<Sample> samples;
    for (std::size_t row = 0; row < all_times_s.size(); ++row) {
      const bool is_new = samples.empty() || all_times_s[row] > samples.back().time_s;
      if (is_new && std::abs(angles_deg.at(row, column)) < 1e12)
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
