#include "report/page/verdict.hpp"

#include <algorithm>
#include <cmath>

#include "report/markup.hpp"

namespace gridsplit::report {
namespace {

std::string as_sentence(std::string text) {
  if (text.empty()) return text;
  if (text[0] >= 'a' && text[0] <= 'z') text[0] = static_cast<char>(text[0] - 'a' + 'A');
  return text + ".";
}

std::string megawatts(double mw) { return decimal(mw) + "\u00a0MW"; }

std::string branches_of(const Plan& plan) { return count_of(plan.tripped.size(), "branch", "branches"); }

std::string proof_of(const Plan& plan) {
  if (!plan.search) return "";
  std::string stop = plan.search->interrupted ? "The search was interrupted. " : "";
  if (plan.status == Status::optimal) return stop + "The imbalance is proved least, within the tolerance. ";
  if (plan.lower_bound_mw < 0.1) return stop;
  return fmt::format("{}No split has an imbalance below {}. ", stop,
                     megawatts(std::floor(plan.lower_bound_mw * 10) / 10));
}

void add_frequencies(const Simulation& run, Verdict& verdict) {
  double lowest_hz = unlimited;
  double highest_hz = 0;
  for (const SimulatedIsland& island : run.islands) {
    if (island.machines.empty()) continue;
    lowest_hz = std::min(lowest_hz, island.lowest_frequency_hz);
    highest_hz = std::max(highest_hz, island.highest_frequency_hz);
  }
  if (highest_hz == 0) return;
  verdict.headlines.emplace_back(decimal(lowest_hz, 2) + " Hz", "lowest frequency");
  verdict.headlines.emplace_back(decimal(highest_hz, 2) + " Hz", "highest frequency");
}

}  // namespace

Verdict verdict_of(const Plan& plan) {
  if (!plan.valid()) {
    return {Tone::bad,
            plan.status == Status::infeasible ? "No split exists that gives each group an island of its own."
            : plan.status == Status::invalid  ? "This cut does not split the grid as required."
                                              : "No split was found, though there may be one.",
            as_sentence(plan.reason)};
  }
  Verdict verdict{.tone = Tone::unchecked, .detail = proof_of(plan)};
  verdict.headlines = {
      {std::to_string(plan.islands.size()), "islands"},
      {std::to_string(plan.tripped.size()), plan.tripped.size() == 1 ? "branch to trip" : "branches to trip"},
      {megawatts(plan.imbalance_mw), "imbalance"},
      {decimal(plan.imbalance_percent, 2) + " %", "of generation"}};
  if (plan.disruption_mw) verdict.headlines.emplace_back(megawatts(*plan.disruption_mw), "flow interrupted");
  if (!plan.secure) {
    verdict.sentence = fmt::format("Trip {} to split the grid into {} islands, with {} of imbalance.",
                                   branches_of(plan), plan.islands.size(), megawatts(plan.imbalance_mw));
    verdict.detail += "Loadings, voltages and stability after the split have not been checked.";
    return verdict;
  }
  verdict.headlines.emplace_back(megawatts(plan.secure->shed_mw), "load to shed");
  verdict.headlines.emplace_back(megawatts(plan.secure->moved_mw), "generation to move");
  if (!plan.secure->holds) {
    verdict.tone = Tone::bad;
    verdict.sentence = fmt::format("Tripping {} makes {} islands, but not every island holds.", branches_of(plan),
                                   plan.islands.size());
    verdict.detail = as_sentence(plan.secure->reason);
    return verdict;
  }
  verdict.tone = Tone::good;
  verdict.sentence = fmt::format("Trip {} and shed {}, and each of the {} islands holds.", branches_of(plan),
                                 plan.secure->shed_mw > 0 ? megawatts(plan.secure->shed_mw) + " of load" : "no load",
                                 plan.islands.size());
  verdict.detail +=
      "An AC power flow confirms the steady state after the orders; the transient has not been simulated.";
  if (const auto old = std::ranges::count_if(plan.secure->violations, &Violation::preexisting); old > 0)
    append(verdict.detail, " {} broken already, and no worse now.", count_of(old, "limit was", "limits were"));
  return verdict;
}

Verdict verdict_of(const Simulation& run) {
  Verdict verdict{.tone = run.survives ? Tone::good : Tone::bad};
  if (run.survives) {
    verdict.sentence =
        run.islands.size() == 1
            ? "The machines stay in step, and the grid survives."
            : fmt::format("The machines stay in step, and each of the {} islands survives.", run.islands.size());
  } else {
    verdict.sentence = as_sentence(run.interrupted ? "The run was " + run.reason
                                   : run.stable    ? "The machines stay in step, but " + run.reason
                                                   : run.reason);
  }
  if (run.islands.empty()) return verdict;
  verdict.headlines = {{std::to_string(run.angles_deg.names.size()), "machines"},
                       {megawatts(run.shed_mw), "load shed"}};
  add_frequencies(run, verdict);
  return verdict;
}

Verdict verdict_of(const Defence& defence) {
  if (!defence.detected_s) {
    Verdict verdict = verdict_of(defence.without);
    if (defence.succeeds) verdict.detail = "No split is called for.";
    return verdict;
  }
  Verdict verdict{.sentence = "The grid is not saved.",
                  .detail = fmt::format("Left alone, machines fall out of step at {:.3f}\u00a0s. {}",
                                        *defence.detected_s, as_sentence(defence.reason))};
  if (!defence.plan || !defence.with || !defence.split_s) return verdict;
  const Plan& plan = *defence.plan;
  verdict.headlines = {
      {std::to_string(plan.islands.size()), "islands"},
      {std::to_string(plan.tripped.size()), plan.tripped.size() == 1 ? "branch to trip" : "branches to trip"},
      {megawatts(defence.with->shed_mw), "load shed in all"}};
  add_frequencies(*defence.with, verdict);
  if (!defence.succeeds) return verdict;
  verdict.tone = Tone::good;
  verdict.sentence = fmt::format("Trip {} at {:.3f}\u00a0s, and each of the {} islands survives.", branches_of(plan),
                                 *defence.split_s, defence.with->islands.size());
  if (plan.secure && !plan.secure->holds) {
    verdict.tone = Tone::unchecked;
    verdict.detail += "The islands survive the simulation, but in the steady state " + plan.secure->reason + ".";
  }
  return verdict;
}

}  // namespace gridsplit::report
