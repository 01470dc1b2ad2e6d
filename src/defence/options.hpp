#pragma once

#include "dynamics/options.hpp"
#include "gridsplit/defence.hpp"
#include "islanding/options.hpp"
#include "relief/options.hpp"

namespace gridsplit {

constexpr auto names_of(Remedy /*any*/) {
  return std::array{"split", "trip", "shed", "open_lines", "give_up", "set_points"};
}

/// The reporting rates of IEEE C37.118 start at 10, and PMUs offer up to four frames a cycle.
inline constexpr AllowedRange frame_rates_per_s = from_to(10, 240);

/// "split,open-lines". Throws InputError for an unknown name, and for none: an empty list would stand for all.
inline void parse_remedies(std::string_view text, std::vector<Remedy>& remedies) {
  const std::vector<std::string_view> names = list_items(text);
  if (names.empty()) throw InputError("name at least one remedy of " + joined_names<Remedy>(", "));
  for (const std::string_view name : names) {
    std::string spelling(name);
    std::ranges::replace(spelling, '-', '_');
    const std::optional<Remedy> remedy = find_choice<Remedy>(spelling);
    if (!remedy) throw InputError(fmt::format("'{}' is not one of the remedies {}", name, joined_names<Remedy>(", ")));
    if (std::ranges::count(remedies, *remedy) == 0) remedies.push_back(*remedy);
  }
}

/// Refuses 0 too, which the field takes for "not given".
inline void parse_frame_rate(std::string_view text, double& frames_per_s) {
  frames_per_s = parse_quantity(text, "frames_per_s");
  check_range(frames_per_s, "frames_per_s", frame_rates_per_s, "the frame rate");
}

template <>
inline auto option_table<DefenceOptions>() {
  return std::tuple{
      Option(&DefenceOptions::is_online, "online")
          .flag("--online", "", "Decide from PMU measurements alone, and try nothing in hindsight"),
      Option(&DefenceOptions::remedies, "remedies")
          .flag("--remedies", "NAME,...", fmt::format("Choose among {} (default all)", joined_names<Remedy>(", ")),
                parse_remedies),
      Option(&DefenceOptions::delay_s, "delay_s")
          .flag("--delay", "D", "From a decision until the breakers open")
          .limits("the delay", finite_and_not_negative),
      Option(&DefenceOptions::set_point_delay_s, "set_point_delay_s")
          .flag("--set-point-delay", "D", "From a decision until the set points reach the units")
          .limits("the delay of the set points", finite_and_not_negative),
      Option(&DefenceOptions::frames_per_s, "frames_per_s")
          .flag("--frame-rate", "N", "PMU frames a second (default: one a cycle, 50 or 60)", parse_frame_rate)
          .limits("the frame rate", frame_rates_per_s),
      Option(&DefenceOptions::time_limit_s, "time_limit_s")
          .flag("--time-limit", "D", "End the search in hindsight after this long; no effect with --online")
          .limits("the time limit", finite_and_not_negative),
      Option(&DefenceOptions::threads, "threads")
          .flag("--threads", "N", "Remedies to try side by side; no effect with --online")
          .limits("the number of threads", from_to(1, max_threads)),
  };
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
