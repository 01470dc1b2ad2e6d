#pragma once

#include "dynamics/options.hpp"
#include "gridsplit/defence.hpp"
#include "islanding/options.hpp"
#include "relief/options.hpp"

namespace gridsplit {

constexpr auto names_of(Remedy /*any*/) {
  return std::array{"split", "trip", "shed", "open_lines", "give_up", "set_points"};
}

template <>
inline auto option_table<DefenceOptions>() {
  return std::make_tuple(Option(&DefenceOptions::delay_s, "delay_s")
                             .flag("--delay", "D", "From detection to the split")
                             .limits("the delay", not_negative));
}

/// Calls visit(settings, taken_by) for each struct of options that a user of `defend` may fill in.
template <typename Visit>
void for_each_defence_part(DefenceOptions& options, Visit visit) {
  visit(options.simulation, TakenBy::own_command);
  visit(options, TakenBy::own_command);
  visit(options.problem, TakenBy::defend);
  visit(options.secure, TakenBy::own_command);
  visit(options.search, TakenBy::defend);
}

}  // namespace gridsplit
