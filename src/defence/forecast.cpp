#include "defence/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace gridsplit {
namespace {

// Added to all angles, so that the grouping does not take them for wrapped ones.
constexpr double unwrapped_offset_deg = 1000;
// One forecast looks this far past the split, to catch machines that are only starting to separate.
constexpr double beyond_split_s = 0.2;
// More groups make more islands to balance, and more plans to simulate.
constexpr int max_forecast_groups = 6;

// Curves of two points for each machine still running: its initial angle (or zero), and its angle `ahead_s` after row
// `now`.
Curves extrapolated_angles(const Curves& angles_deg, std::size_t now, double ahead_s, bool from_initial_angles) {
  Curves forecast{.time_s = {0, 1}};
  std::vector<double> later_deg;
  const std::size_t before = now - std::min<std::size_t>(now, 1);
  for (std::size_t column = 0; column < angles_deg.names.size(); ++column) {
    const double now_deg = angles_deg.at(now, column);
    if (std::isnan(now_deg)) continue;
    const double rate_deg_per_s =
        now == 0 ? 0 : (now_deg - angles_deg.at(before, column)) / (angles_deg.time_s[now] - angles_deg.time_s[before]);
    forecast.names.push_back(angles_deg.names[column]);
    forecast.values.push_back(unwrapped_offset_deg + (from_initial_angles ? angles_deg.at(0, column) : 0));
    later_deg.push_back(unwrapped_offset_deg + now_deg + ahead_s * rate_deg_per_s);
  }
  forecast.values.insert(forecast.values.end(), later_deg.begin(), later_deg.end());
  return forecast;
}

}  // namespace

std::vector<Grouping> likely_groupings(const Curves& angles_deg, double known_s, double delay_s) {
  const std::size_t now = std::ranges::upper_bound(angles_deg.time_s, known_s) - angles_deg.time_s.begin() - 1;
  const std::array forecasts = {extrapolated_angles(angles_deg, now, delay_s, true),
                                extrapolated_angles(angles_deg, now, delay_s + beyond_split_s, true),
                                extrapolated_angles(angles_deg, now, delay_s, false)};
  std::set<std::string> buses;
  for (const std::string& name : forecasts[0].names) buses.insert(name.substr(0, name.find(':')));
  std::vector<Grouping> groupings;
  for (int count = 2; count <= std::min(max_forecast_groups, static_cast<int>(buses.size())); ++count) {
    for (const Curves& forecast : forecasts) groupings.push_back(groups_from_curves(forecast, count));
  }
  return groupings;
}

}  // namespace gridsplit
