#include "defence_summary.hpp"

#include "dynamics/relays/actions.hpp"
#include "report/defence_account.hpp"
#include "simulation_summary.hpp"
#include "summary.hpp"

namespace gridsplit::cli {
namespace {

std::string outcome_text(const Defence& defence) {
  if (!defence.succeeds) return "the grid is not saved: " + defence.reason;
  if (defence.with) return "the grid is saved, with " + lost_load_text(*defence.with);
  if (relay_actions(defence.without.events).empty())
    return fmt::format("the grid is saved, with {}, and nothing is ordered", lost_load_text(defence.without));
  return fmt::format("the grid is saved by its relays alone, with {}, so nothing is ordered",
                     lost_load_text(defence.without));
}

// For a defence without orders. Empty where the first line has said all.
std::string no_remedy_text(const Defence& defence) {
  const Simulation& run = defence.without;
  if (defence.succeeds) return defence.detected_s ? "No remedy was found that does better.\n" : "";
  if (run.interrupted || run.islands.empty()) return "";
  return fmt::format("Nothing is ordered{}.\n",
                     run.lost_mw > 0 ? ", and the run ends with " + lost_load_text(run) : "");
}

std::string effort_text(const Defence& defence) {
  const std::string tried = counted(defence.plans_tried, "remedy was", "remedies were");
  if (!defence.decision_s) return defence.plans_tried == 0 ? "" : fmt::format("{} tried.\n", tried);
  return fmt::format("Decided from measurements alone: {} tried, and the slowest decision took {:.1f} ms.\n", tried,
                     *defence.decision_s * 1e3);
}

std::string losses_row(const char* name, const Simulation& run) {
  return fmt::format("  {:15} {:14.1f} {:20.1f}   {}\n", name, tenths(run.lost_mw), tenths(run.lost_generation_mw),
                     run.saved         ? "saved"
                     : run.interrupted ? "interrupted"
                                       : "not saved: " + run.why_not_saved);
}

std::string limits_text(const Plan& plan) {
  if (!plan.secure) return "";
  if (plan.secure->holds) return "At the end of the run, no rating and no limit of voltage or angle is newly broken.\n";
  return fmt::format("Limits are not kept: {}.\n", plan.secure->reason);
}

std::string remedy_text(const Grid& grid, const Defence& defence, const report::DefenceAccount& account) {
  const Plan& plan = *defence.plan;
  return fmt::format("\n{:17}   load lost MW   generation lost MW   the grid is\n{}{}{}{}{}\nWith the remedy: {}{}", "",
                     losses_row("relays alone", defence.without), losses_row("with the remedy", *defence.with),
                     account.hindsight.empty() ? "" : "\n" + account.hindsight + "\n",
                     plan.tripped.empty() ? ""
                                          : fmt::format("\nThe split leaves {} islands, for these generators:\n{}",
                                                        plan.islands.size(), describe(plan.problem.groups)),
                     describe(grid, account.steps, *defence.split_s), verdict_text(*defence.with), limits_text(plan));
}

}  // namespace

std::string describe(const Grid& grid, const Defence& defence) {
  const report::DefenceAccount account = report::account_of(grid, defence);
  const Simulation& last = defence.with ? *defence.with : defence.without;
  const bool has_remedy = report::has_remedy(defence);
  return fmt::format("{}: {}.\n{}\n{}\n{}{}{}{}", grid.name, outcome_text(defence), warnings_text(last),
                     account.foresight,
                     has_remedy ? fmt::format("The remedy is to {}.\n", account.remedies) : no_remedy_text(defence),
                     effort_text(defence), has_remedy ? remedy_text(grid, defence, account) : "", details_text(last));
}

}  // namespace gridsplit::cli
