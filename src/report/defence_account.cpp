#include "report/defence_account.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "dynamics/relays/actions.hpp"
#include "grid/event_targets.hpp"
#include "relief/orders.hpp"
#include "report/order_wording.hpp"

namespace gridsplit::report {
namespace {

// Half of the last digit that is printed.
constexpr double least_gain_mw = 0.05;

std::string remedies_in_words(const std::vector<Remedy>& remedies) {
  constexpr std::array words = {"split the grid",         "trip units",       "shed load", "open lightly loaded lines",
                                "give up a small region", "change set points"};
  std::vector<std::string> parts;
  parts.reserve(remedies.size());
  for (const Remedy remedy : remedies) parts.emplace_back(words.at(static_cast<std::size_t>(remedy)));
  return joined_with_and(std::move(parts));
}

std::string foresight_text(const Defence& defence) {
  const Simulation& run = defence.without;
  std::string outcome = run.survives                     ? "the machines stay in step, and the grid survives"
                        : run.stable && !run.interrupted ? "the machines stay in step, but " + run.reason
                        : run.interrupted                ? "the run was " + run.reason
                                                         : run.reason;
  if (run.diverged && run.lost_synchronism_s)
    outcome = fmt::format("machines fall out of step at {:.3f} s, and later the run diverges", *run.lost_synchronism_s);
  return fmt::format("{}{}, {}.",
                     defence.detected_s ? fmt::format("Trouble was foreseen at {:.3f} s. ", *defence.detected_s) : "",
                     relay_actions(run.events).empty() ? "Left alone" : "With relays alone", outcome);
}

// The orders are shown against the loads and settings that the events before them have left.
Grid grid_before_orders(Grid solved, const Defence& defence, double split_s) {
  const EventTargets targets(solved);
  for (const Event& event : defence.without.events) {
    if (event.kind > EventKind::trip_unit && event.time_s < split_s) carry_out(solved, targets, event);
  }
  return solved;
}

}  // namespace

DefenceAccount account_of(const Grid& grid, const Defence& defence) {
  DefenceAccount account{.foresight = foresight_text(defence)};
  if (!has_remedy(defence)) return account;
  const Simulation& without = defence.without;
  const Simulation& with = *defence.with;
  const Plan& plan = *defence.plan;
  account.steps = sheet_steps(grid_before_orders(solved_before_split(grid, plan), defence, *defence.split_s), plan);
  account.remedies = defence.remedies.empty() ? orders_in_words(account.steps) : remedies_in_words(defence.remedies);
  const double load_gain_mw = without.lost_mw - with.lost_mw;
  const double generation_gain_mw = without.lost_generation_mw - with.lost_generation_mw;
  if (without.saved && (!with.saved || load_gain_mw <= -least_gain_mw)) {
    account.hindsight = "In hindsight, the relays alone would have done better.";
  } else if (without.saved && load_gain_mw < least_gain_mw && generation_gain_mw < least_gain_mw) {
    account.hindsight = "In hindsight, the relays alone would have done as well.";
  }
  return account;
}

}  // namespace gridsplit::report
