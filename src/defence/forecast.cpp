#include "defence/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace gridsplit {
namespace {

// The first angles, those now, and those ahead, of the machines still running.
Curves carried_on(const Curves& angles_deg, std::size_t now, double ahead_s, bool from_standing_angles) {
  Curves forecast{.time_s = {0, 1}};
  std::vector<double> later_deg;
  const std::size_t before = now - std::min<std::size_t>(now, 1);
  for (std::size_t column = 0; column < angles_deg.names.size(); ++column) {
    const double now_deg = angles_deg.at(now, column);
    if (std::isnan(now_deg)) continue;
    const double rate =
        now == 0 ? 0 : (now_deg - angles_deg.at(before, column)) / (angles_deg.time_s[now] - angles_deg.time_s[before]);
    forecast.names.push_back(angles_deg.names[column]);
    // Far from 0, so that they do not pass for wrapped angles.
    forecast.values.push_back(1000 + (from_standing_angles ? angles_deg.at(0, column) : 0));
    later_deg.push_back(1000 + now_deg + ahead_s * rate);
  }
  forecast.values.insert(forecast.values.end(), later_deg.begin(), later_deg.end());
  return forecast;
}

}  // namespace

std::vector<Grouping> likely_groupings(const Curves& angles_deg, double known_s, double delay_s) {
  constexpr double beyond_split_s = 0.2;
  const std::size_t now = std::ranges::upper_bound(angles_deg.time_s, known_s) - angles_deg.time_s.begin() - 1;
  const std::array views = {carried_on(angles_deg, now, delay_s, true),
                            carried_on(angles_deg, now, delay_s + beyond_split_s, true),
                            carried_on(angles_deg, now, delay_s, false)};
  std::set<std::string> buses;
  for (const std::string& name : views[0].names) buses.insert(name.substr(0, name.find(':')));
  std::vector<Grouping> groupings;
  for (int count = 2; count <= std::min(6, static_cast<int>(buses.size())); ++count) {
    for (const Curves& view : views) groupings.push_back(groups_from_curves(view, count));
  }
  return groupings;
}

}  // namespace gridsplit
