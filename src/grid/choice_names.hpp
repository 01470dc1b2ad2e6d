#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "gridsplit/error.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

// The words that files, Python and the command line use for an enumeration's values, in their order.

constexpr auto names_of(Status /*any*/) {
  return std::array{"optimal", "feasible", "infeasible", "not_found", "invalid"};
}
constexpr auto names_of(Losses /*any*/) { return std::array{"spread", "ignore", "flow"}; }
constexpr auto names_of(Algorithm /*any*/) { return std::array{"default", "paper"}; }
constexpr auto names_of(BranchKind /*any*/) { return std::array{"line", "transformer", "switch"}; }
constexpr auto names_of(InverterKind /*any*/) {
  return std::array{"none", "grid_following", "battery", "grid_forming"};
}
constexpr auto names_of(Objective /*any*/) { return std::array{"imbalance", "disruption", "weighted"}; }
constexpr auto names_of(LimitKind /*any*/) {
  return std::array{"rating", "angle", "voltage", "active_power", "reactive_power"};
}
constexpr auto names_of(EventKind /*any*/) {
  return std::array{"fault",          "clear",       "trip_branch", "trip_unit", "shed_load",
                    "set_generation", "set_voltage", "set_shunt",   "set_tap"};
}

template <typename Choice>
const char* name_of(Choice choice) {
  return names_of(choice).at(static_cast<std::size_t>(choice));
}

template <typename Choice>
std::string joined_names(std::string_view separator) {
  return fmt::to_string(fmt::join(names_of(Choice{}), separator));
}

template <typename Choice>
std::optional<Choice> find_choice(std::string_view name) {
  constexpr auto names = names_of(Choice{});
  const auto* const found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? std::nullopt : std::optional(static_cast<Choice>(found - names.begin()));
}

/// Throws InputError, which starts with `what` and lists the choices.
template <typename Choice>
Choice choice_named(std::string_view name, const std::string& what) {
  const std::optional<Choice> choice = find_choice<Choice>(name);
  if (!choice) throw InputError(what + " must be one of " + joined_names<Choice>(", "));
  return *choice;
}

}  // namespace gridsplit
