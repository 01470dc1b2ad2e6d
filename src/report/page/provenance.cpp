#include "report/page/provenance.hpp"

#include <algorithm>

#include "grid/choice_names.hpp"
#include "grid/naming.hpp"
#include "report/markup.hpp"
#include "report/page/assets.hpp"

namespace gridsplit::report {
namespace {

void record_problem(const Plan& plan, ReportContent& content) {
  const Problem& problem = plan.problem;
  const bool is_split = problem.groups.size() > 1;
  for (std::size_t group = 0; is_split && group < problem.groups.size(); ++group)
    content.facts.emplace_back(fmt::format("Group {}", group + 1),
                               fmt::to_string(fmt::join(problem.groups[group], ", ")));
  std::string objective = name_of(problem.objective);
  if (problem.objective == Objective::weighted) {
    append(objective, ": {:g} × imbalance + {:g} × disruption + {:g} MW for each branch", problem.weights.imbalance,
           problem.weights.disruption, problem.weights.mw_per_branch);
  }
  if (problem.max_tripped) append(objective, ", tripping at most {}", *problem.max_tripped);
  if (plan.search) content.facts.emplace_back("Objective", objective);
  std::vector<std::string> kept;
  if (problem.keeps_transformers) kept.emplace_back("all transformers");
  for (const BranchName& branch : problem.kept) kept.push_back(label_of(branch));
  if (!kept.empty()) content.facts.emplace_back("Never tripped", fmt::to_string(fmt::join(kept, ", ")));
  if (!is_split) return;
  constexpr std::array losses = {"losses are charged to the loads, in proportion", "losses are ignored",
                                 "half of each branch's loss in the AC power flow is charged to either end"};
  content.assumptions.push_back(
      fmt::format("the imbalance is the sum of the islands' surpluses and deficits before any order; {}",
                  losses.at(static_cast<std::size_t>(problem.losses))));
}

void record_security(const Security& security, ReportContent& content) {
  content.assumptions.push_back(fmt::format("a unit may rise by {:g} % of its maximum", security.reserve_percent));
  content.assumptions.push_back(
      fmt::format("a branch without an angle limit of its own may carry {:g} degrees", security.max_angle_deg));
  std::vector<std::string> priorities;
  for (const auto& [bus, priority] : security.priorities)
    priorities.push_back(priority == unlimited ? fmt::format("bus {} protected", bus)
                                               : fmt::format("bus {} × {:g}", bus, priority));
  if (!priorities.empty()) content.facts.emplace_back("Priorities", fmt::to_string(fmt::join(priorities, ", ")));
}

}  // namespace

void record_inputs(const Grid& grid, const ReportOptions& options, ReportContent& content) {
  const GridSummary summary = summarise(grid);
  content.facts = options.inputs;
  content.facts.emplace_back("Version", fmt::format("gridsplit {}", version));
  content.facts.emplace_back(
      "Grid",
      fmt::format("{}: {}, {}, {}; generation {} MW, load {} MW", grid.name, count_of(summary.buses, "bus", "buses"),
                  count_of(summary.branches, "branch", "branches"), count_of(summary.units, "unit", "units"),
                  decimal(summary.generation_mw), decimal(summary.load_mw)));
  content.facts.emplace_back("Network fingerprint", summary.fingerprint);
  content.warnings = grid.warnings;
  if (options.coordinates.empty()) {
    content.assumptions.emplace_back("the drawing shows how the buses are connected, not where they are");
    return;
  }
  const auto unplaced = std::ranges::count_if(grid.buses, [&](const Bus& bus) {
    return bus.kind != BusKind::isolated && !bus.is_star_point && !options.coordinates.contains(bus.number);
  });
  if (unplaced > 0)
    content.assumptions.push_back(count_of(unplaced, "bus without coordinates is drawn near its neighbours",
                                           "buses without coordinates are drawn near their neighbours"));
}

void record_plan(const Plan& plan, ReportContent& content) {
  if (plan.search) {
    const SearchRecord& search = *plan.search;
    content.facts.emplace_back(
        "Search", fmt::format("{} algorithm, seed {}, tenure {}, tolerance {} MW; {}", name_of(search.algorithm),
                              search.seed, search.tenure, decimal(search.tolerance_mw, 2),
                              count_of(search.iterations, "iteration", "iterations")));
  }
  record_problem(plan, content);
  if (plan.secure) record_security(*plan.secure, content);
  content.warnings.insert(content.warnings.end(), plan.warnings.begin(), plan.warnings.end());
}

void record_run(const Simulation& run, ReportContent& content) {
  if (!run.angles_deg.time_s.empty()) {
    content.facts.emplace_back("Simulation", fmt::format("{} at {:g} Hz, for {:g} s",
                                                         count_of(run.angles_deg.names.size(), "machine", "machines"),
                                                         run.nominal_frequency_hz, run.angles_deg.time_s.back()));
  }
  // The reader's warnings are among a run's assumptions, and the page lists them already.
  std::ranges::copy_if(run.assumptions, std::back_inserter(content.assumptions),
                       [&](const std::string& text) { return std::ranges::count(content.warnings, text) == 0; });
}

}  // namespace gridsplit::report
