#include "report/page/conclusion.hpp"

#include <algorithm>
#include <cmath>

#include "dynamics/relays/actions.hpp"
#include "report/markup.hpp"
#include "report/order_wording.hpp"

namespace gridsplit::report {
namespace {

// A lower bound under this would print as 0.0 MW, which says nothing.
constexpr double min_printed_bound_mw = 0.1;
// Less than this is the rounding of a saved plan.
constexpr double min_printed_mw = 1e-5;

std::string as_sentence(std::string text) {
  if (text.empty()) return text;
  if (text[0] >= 'a' && text[0] <= 'z') text[0] = static_cast<char>(text[0] - 'a' + 'A');
  return text + ".";
}

std::string megawatts(double mw) { return decimal(mw) + "\u00a0MW"; }

std::string tripped_count_text(const Plan& plan) { return count_of(plan.tripped.size(), "branch", "branches"); }

std::string optimality_text(const Plan& plan) {
  if (!plan.search) return "";
  std::string interruption = plan.search->interrupted ? "The search was interrupted. " : "";
  if (plan.status == Status::optimal) return interruption + "The imbalance is proved least, within the tolerance. ";
  if (plan.lower_bound_mw < min_printed_bound_mw) return interruption;
  return fmt::format("{}No split has an imbalance below {}. ", interruption,
                     megawatts(std::floor(plan.lower_bound_mw * 10) / 10));
}

void add_frequencies(const Simulation& run, Conclusion& conclusion) {
  double lowest_hz = unlimited;
  double highest_hz = 0;
  for (const SimulatedIsland& island : run.islands) {
    if (island.machines.empty()) continue;
    lowest_hz = std::min(lowest_hz, island.lowest_frequency_hz);
    highest_hz = std::max(highest_hz, island.highest_frequency_hz);
  }
  if (highest_hz == 0) return;
  conclusion.key_figures.emplace_back(decimal(lowest_hz, 2) + " Hz", "lowest frequency");
  conclusion.key_figures.emplace_back(decimal(highest_hz, 2) + " Hz", "highest frequency");
}

// A run's warnings could turn its verdict, so they stand beside it, and a good verdict is not shown as certain.
void add_warnings(const Simulation& run, Conclusion& conclusion) {
  for (const std::string& warning : run.warnings) conclusion.warnings.push_back(as_sentence(warning));
  if (conclusion.assessment == Assessment::good && !run.warnings.empty()) conclusion.assessment = Assessment::unchecked;
}

std::string final_limits_text(const Plan& plan) {
  return !plan.secure || plan.secure->holds ? "" : " " + as_sentence("Limits are not kept: " + plan.secure->reason);
}

// For a secured plan that holds.
std::string holding_sentence(const Plan& plan, std::size_t dark_buses) {
  const Security& security = *plan.secure;
  const double shed_mw = security.shed_mw - security.dark_mw;
  const std::string shed = shed_mw >= min_printed_mw ? megawatts(shed_mw) + " of load" : "no load";
  const bool is_whole = plan.islands.size() == 1;
  if (dark_buses > 0) {
    return as_sentence(fmt::format("{}give up {} with {} and shed {} elsewhere, and the rest holds",
                                   is_whole ? "" : fmt::format("trip {}, ", tripped_count_text(plan)),
                                   count_of(dark_buses, "bus", "buses"), megawatts(security.dark_mw), shed));
  }
  return is_whole ? fmt::format("Shed {}, and the whole grid holds.", shed)
                  : fmt::format("Trip {} and shed {}, and each of the {} islands holds.", tripped_count_text(plan),
                                shed, plan.islands.size());
}

std::string shedding_bound_text(const Security& security) {
  const double bound_mw = security.shed_lower_bound_mw.value_or(0);
  if (bound_mw < min_printed_bound_mw) return "";
  return fmt::format("No split loses less load than {}. ", megawatts(std::floor(bound_mw * 10) / 10));
}

// A plan by itself does not tell whether its run saved the grid.
Conclusion conclusion_of_defence_plan(const Grid& grid, const Plan& plan) {
  const std::string orders = orders_in_words(sheet_of(grid, plan));
  return {Assessment::unchecked, orders.empty() ? "Nothing is ordered." : as_sentence(orders),
          "These are the orders of a defence, for one disturbance. The report of that defence tells whether they save "
          "the grid." +
              final_limits_text(plan)};
}

}  // namespace

Conclusion conclusion_of(const Grid& grid, const Plan& plan) {
  if (!plan.valid()) {
    return {Assessment::bad,
            plan.status == Status::infeasible ? "No split exists that gives each group an island of its own."
            : plan.status == Status::invalid  ? "This cut does not split the grid as required."
                                              : "No split was found, though there may be one.",
            as_sentence(plan.reason)};
  }
  if (has_defence_orders(plan)) return conclusion_of_defence_plan(grid, plan);
  const bool is_whole = plan.islands.size() == 1;
  Conclusion conclusion{.assessment = Assessment::unchecked, .detail = optimality_text(plan)};
  conclusion.key_figures = {
      {std::to_string(plan.islands.size()), is_whole ? "island" : "islands"},
      {std::to_string(plan.tripped.size()), plan.tripped.size() == 1 ? "branch to trip" : "branches to trip"},
      {megawatts(plan.imbalance_mw), "imbalance"},
      {decimal(plan.imbalance_percent, 2) + " %", "of generation"}};
  if (plan.disruption_mw) conclusion.key_figures.emplace_back(megawatts(*plan.disruption_mw), "flow interrupted");
  if (!plan.secure) {
    conclusion.sentence =
        is_whole ? "The grid stays whole."
                 : fmt::format("Trip {} to split the grid into {} islands, with {} of imbalance.",
                               tripped_count_text(plan), plan.islands.size(), megawatts(plan.imbalance_mw));
    conclusion.detail += "Loadings, voltages and stability after the split have not been checked.";
    return conclusion;
  }
  std::size_t dark_buses = 0;
  for (const IslandSecurity& island : plan.secure->islands) dark_buses += island.dark_buses.size();
  conclusion.key_figures.emplace_back(megawatts(plan.secure->shed_mw), dark_buses > 0 ? "load lost" : "load to shed");
  if (dark_buses > 0) conclusion.key_figures.emplace_back(megawatts(plan.secure->dark_mw), "of that, dark");
  conclusion.key_figures.emplace_back(megawatts(plan.secure->moved_mw), "generation to move");
  if (!plan.secure->holds) {
    conclusion.assessment = Assessment::bad;
    conclusion.sentence = is_whole ? "The grid stays whole, but does not hold."
                                   : fmt::format("Tripping {} makes {} islands, but not every island holds.",
                                                 tripped_count_text(plan), plan.islands.size());
    conclusion.detail = as_sentence(plan.secure->reason);
    return conclusion;
  }
  conclusion.assessment = dark_buses > 0 ? Assessment::unchecked : Assessment::good;
  conclusion.sentence = holding_sentence(plan, dark_buses);
  conclusion.detail += shedding_bound_text(*plan.secure);
  conclusion.detail +=
      "An AC power flow confirms the steady state after the orders; the transient has not been simulated.";
  if (const auto preexisting = std::ranges::count_if(plan.secure->violations, &Violation::preexisting); preexisting > 0)
    append(conclusion.detail, " {} broken already, and no worse now.",
           count_of(preexisting, "limit was", "limits were"));
  return conclusion;
}

Conclusion conclusion_of(const Simulation& run) {
  Conclusion conclusion{.assessment = run.survives && run.saved ? Assessment::good : Assessment::bad};
  add_warnings(run, conclusion);
  if (run.survives) {
    conclusion.sentence =
        run.islands.size() == 1
            ? "The machines stay in step, and the grid survives."
            : fmt::format("The machines stay in step, and each of the {} islands survives.", run.islands.size());
  } else {
    conclusion.sentence = as_sentence(run.interrupted ? "The run was " + run.reason
                                      : run.stable    ? "The machines stay in step, but " + run.reason
                                                      : run.reason);
  }
  if (run.islands.empty()) return conclusion;
  if (!run.saved && !run.interrupted) conclusion.detail = as_sentence("The grid is not saved: " + run.why_not_saved);
  if (run.saved && !run.survives) conclusion.detail = "By the end of the run, the grid is saved all the same.";
  conclusion.key_figures = {{std::to_string(run.angles_deg.names.size()), "machines"},
                            {megawatts(run.lost_mw), "load lost"}};
  add_frequencies(run, conclusion);
  return conclusion;
}

namespace {

Conclusion conclusion_without_orders(const Defence& defence, const DefenceAccount& account) {
  const Simulation& run = defence.without;
  const bool have_relays_acted = !relay_actions(run.events).empty();
  Conclusion conclusion = conclusion_of(run);
  if (!defence.succeeds) {
    conclusion.assessment = Assessment::bad;
    if (run.islands.empty() || run.interrupted) return conclusion;
    conclusion.sentence = "The grid is not saved.";
    conclusion.detail = fmt::format("{} {} Nothing is ordered.", account.foresight, as_sentence(defence.reason));
    return conclusion;
  }
  if (have_relays_acted || defence.detected_s) {
    conclusion.sentence = have_relays_acted ? "The relays alone save the grid, so nothing is ordered."
                                            : "The grid is saved as it is, so nothing is ordered.";
    conclusion.detail = account.foresight + (defence.detected_s ? " No remedy was found that does better." : "");
  } else {
    conclusion.detail += conclusion.detail.empty() ? "No remedy is called for." : " Nothing is ordered.";
  }
  if (conclusion.assessment == Assessment::bad) conclusion.assessment = Assessment::unchecked;
  return conclusion;
}

Conclusion conclusion_with_orders(const Defence& defence, const DefenceAccount& account) {
  const Plan& plan = *defence.plan;
  const Simulation& with = *defence.with;
  Conclusion conclusion{.sentence = "The grid is not saved.", .detail = account.foresight};
  if (defence.succeeds) {
    const bool is_clear = with.survives && (!plan.secure || plan.secure->holds) && account.hindsight.empty();
    conclusion.assessment = is_clear ? Assessment::good : Assessment::unchecked;
    conclusion.sentence = as_sentence(account.remedies + ", and the grid is saved");
    append(conclusion.detail, " From {:.3f} s: {}.", *defence.split_s, orders_in_words(account.steps));
    if (!with.survives) conclusion.detail += " " + as_sentence("With the remedy, " + with.reason);
    conclusion.detail += final_limits_text(plan);
  } else {
    append(conclusion.detail, " The remedy shown is to {}. {}", account.remedies, as_sentence(defence.reason));
  }
  if (!account.hindsight.empty()) conclusion.detail += " " + account.hindsight;
  conclusion.key_figures = {
      {megawatts(with.lost_mw), "load lost with the remedy"},
      {megawatts(defence.without.lost_mw),
       defence.without.saved ? "load lost with relays alone" : "load lost with relays alone, not saved"},
      {megawatts(with.lost_generation_mw), "generation lost with the remedy"},
      {megawatts(defence.without.lost_generation_mw), "generation lost with relays alone"}};
  add_warnings(with, conclusion);
  return conclusion;
}

}  // namespace

Conclusion conclusion_of(const Defence& defence, const DefenceAccount& account) {
  Conclusion conclusion =
      has_remedy(defence) ? conclusion_with_orders(defence, account) : conclusion_without_orders(defence, account);
  if (defence.decision_s)
    conclusion.key_figures.emplace_back(decimal(*defence.decision_s * 1e3) + "\u00a0ms", "slowest decision");
  return conclusion;
}

}  // namespace gridsplit::report
