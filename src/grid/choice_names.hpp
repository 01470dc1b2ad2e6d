#pragma once

#include <array>
#include <string>

#include "gridsplit/error.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

// The words that files and the command line use, in the order of each enumeration.

inline const char* name_of(Status status) {
  return std::array{"optimal", "feasible", "infeasible", "not_found", "invalid"}.at(static_cast<std::size_t>(status));
}

inline const char* name_of(Losses losses) {
  return std::array{"spread", "ignore", "flow"}.at(static_cast<std::size_t>(losses));
}

inline const char* name_of(Algorithm algorithm) {
  return std::array{"default", "paper"}.at(static_cast<std::size_t>(algorithm));
}

inline const char* name_of(BranchKind kind) {
  return std::array{"line", "transformer", "switch"}.at(static_cast<std::size_t>(kind));
}

inline const char* name_of(Objective objective) {
  return std::array{"imbalance", "disruption", "weighted"}.at(static_cast<std::size_t>(objective));
}

inline const char* name_of(LimitKind kind) {
  return std::array{"rating", "angle", "voltage", "active_power", "reactive_power"}.at(static_cast<std::size_t>(kind));
}

inline const char* name_of(EventKind kind) {
  return std::array{"fault", "clear", "trip_branch", "trip_unit", "shed_load", "set_generation", "set_voltage"}.at(
      static_cast<std::size_t>(kind));
}

/// The enumeration's value, up to `last`, that has this name. Throws InputError, which starts with `what`.
template <typename Choice>
Choice choice_named(const std::string& name, Choice last, const std::string& what) {
  std::string names;
  for (int place = 0; place <= static_cast<int>(last); ++place) {
    if (name == name_of(static_cast<Choice>(place))) return static_cast<Choice>(place);
    names += (place == 0 ? "" : ", ") + std::string(name_of(static_cast<Choice>(place)));
  }
  throw InputError(what + " must be one of " + names);
}

}  // namespace gridsplit
