#pragma once

#include <cstdint>

#include "gridsplit/dynamics.hpp"
#include "gridsplit/secure.hpp"

namespace gridsplit {

/// What a defence may order.
enum class Remedy : std::uint8_t {
  split,       ///< Open a cut between groups of machines, each of which keeps an island.
  trip,        ///< Trip units.
  shed,        ///< Shed load.
  open_lines,  ///< Open lines whose charging lifts the voltage too high.
  give_up,     ///< Let a small region go dark.
  set_points,  ///< Change units' outputs and voltages.
};

struct DefenceOptions {
  /// From a decision to the opening of the breakers.
  double delay_s = 0.1;
  /// Its plan is not used. Its relays act in every run, and are the typical ones unless it names others.
  SimulationOptions simulation{.until_s = 20};
  /// The constraints of the cut. Its groups are found, and the events add to its outages.
  Problem problem;
  SolveOptions search;
  SecureOptions secure;
  /// From a decision until its set points reach the units. They never arrive before the breakers open.
  double set_point_delay_s = 2;
  /// Empty for all of them.
  std::vector<Remedy> remedies;
  /// Leaves the decisions to a Decider alone, and tries nothing in hindsight.
  bool is_online = false;
  /// Of the measurements that the Decider gets. 0 stands for one frame a cycle: 50 or 60.
  double frames_per_s = 0;
  /// For the search in hindsight, counted from the start. The online decision is always completed.
  std::optional<double> time_limit_s;
  /// Remedies to try side by side in hindsight. Without a time limit, the result does not depend on it.
  int threads = 1;
};

struct Defence {
  bool succeeds = false;  ///< The run that it ends with, `with` or else `without`, is saved.
  std::string reason;
  Simulation without;  ///< With the relays alone.
  /// When a slip, or other trouble, was first foreseen. If the remedy waited for more, when it was decided.
  std::optional<double> detected_s;
  /// The rest is there only where something is ordered. Where the relays alone do as well, nothing is.
  std::optional<double> split_s;  ///< When the first breakers open.
  Groups groups;
  /// All the orders, each with its Event::after_s. Without a split it has one island, and trips no branch.
  std::optional<Plan> plan;
  std::optional<Simulation> with;
  int plans_tried = 0;
  double seconds = 0;
  std::vector<Remedy> remedies;  ///< Those that the plan uses.
  /// Online only: the longest time that the Decider took over one frame.
  std::optional<double> decision_s;
};

/// Simulates the events while a Decider watches and acts, and then looks for a cheaper remedy in hindsight.
[[nodiscard]] Defence defend(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events,
                             const DefenceOptions& options = {});

/// As a "gridsplit-defence" document, without the curves.
[[nodiscard]] std::string to_json(const Defence& defence);

}  // namespace gridsplit
