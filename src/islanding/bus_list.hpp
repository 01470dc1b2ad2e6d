#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "gridsplit/grid.hpp"

namespace gridsplit {

/// For messages: "bus 4", "buses 4, 7, 9", or the first twenty "and 12 more".
inline std::string bus_list(std::vector<BusNumber> buses) {
  constexpr std::size_t most_shown = 20;
  std::sort(buses.begin(), buses.end());
  const std::string rest = buses.size() > most_shown ? fmt::format(" and {} more", buses.size() - most_shown) : "";
  buses.resize(std::min(buses.size(), most_shown));
  return fmt::format("{} {}{}", buses.size() == 1 ? "bus" : "buses", fmt::join(buses, ", "), rest);
}

}  // namespace gridsplit
