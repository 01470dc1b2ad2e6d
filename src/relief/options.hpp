#pragma once

#include "gridsplit/plan.hpp"
#include "options/table.hpp"
#include "options/value_text.hpp"

namespace gridsplit {

using Priorities = std::map<BusNumber, double>;

inline void parse_priority(std::string_view text, Priorities& priorities) {
  const std::size_t sign = text.find('=');
  if (sign == std::string_view::npos) throw InputError(fmt::format("'{}' is not a priority such as 3,4=10", text));
  for (const BusNumber bus : parse_buses(text.substr(0, sign)))
    priorities[bus] = parse_amount(text.substr(sign + 1), "a priority");
}

inline void parse_protected(std::string_view text, Priorities& priorities) {
  for (const BusNumber bus : parse_buses(text)) priorities[bus] = unlimited;
}

inline void check_priorities(const SecureOptions& options) {
  // In the linear program, shedding must cost more than moving a unit, and less than breaking a limit.
  constexpr AllowedRange allowed = from_to(0.1, 100);
  for (const auto& [bus, priority] : options.priorities) {
    if (priority != unlimited) check_range(priority, "priority", allowed, fmt::format("the priority of bus {}", bus));
  }
}

template <>
inline auto option_table<SecureOptions>() {
  return std::tuple{
      Option(&SecureOptions::reserve_percent, "reserve_percent")
          .flag("--reserve", "PERCENT", "How far units may rise, in % of their maximum")
          .limits("the reserve", from_to(0, 100))
          .saved_in(&Security::reserve_percent),
      Option(&SecureOptions::max_angle_deg, "max_angle_deg")
          .flag("--max-angle", "DEG", "Across a branch without a limit of its own")
          .limits("the angle limit", positive_up_to(180))
          .saved_in(&Security::max_angle_deg),
      Option(&SecureOptions::priorities, "priorities")
          .flag("--priority", "BUS,...=N", "A MW shed at these buses counts N times", parse_priority)
          .flag("--protect", "BUS,...", "Shed no load at these buses", parse_protected)
          .rule(check_priorities)
          .saved_in(&Security::priorities),
  };
}

}  // namespace gridsplit
