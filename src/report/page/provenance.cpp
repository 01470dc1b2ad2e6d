#include "report/page/provenance.hpp"

#include "grid/choice_names.hpp"
#include "grid/naming.hpp"
#include "report/markup.hpp"
#include "report/page/assets.hpp"

namespace gridsplit::report {
namespace {

void note_problem(const Plan& plan, Study& study) {
  const Problem& problem = plan.problem;
  for (std::size_t group = 0; group < problem.groups.size(); ++group)
    study.facts.emplace_back(fmt::format("Group {}", group + 1),
                             fmt::to_string(fmt::join(problem.groups[group], ", ")));
  std::string objective = name_of(problem.objective);
  if (problem.objective == Objective::weighted) {
    append(objective, ": {:g} × imbalance + {:g} × disruption + {:g} MW for each branch", problem.weights.imbalance,
           problem.weights.disruption, problem.weights.mw_per_branch);
  }
  if (problem.max_tripped) append(objective, ", tripping at most {}", *problem.max_tripped);
  if (plan.search) study.facts.emplace_back("Objective", objective);
  std::vector<std::string> kept;
  if (problem.keeps_transformers) kept.emplace_back("all transformers");
  for (const BranchName& branch : problem.kept) kept.push_back(label_of(branch));
  if (!kept.empty()) study.facts.emplace_back("Never tripped", fmt::to_string(fmt::join(kept, ", ")));
  constexpr std::array losses = {"losses are charged to the loads, in proportion", "losses are ignored",
                                 "half of each branch's loss in the AC power flow is charged to either end"};
  study.assumptions.push_back(
      fmt::format("the imbalance is the sum of the islands' surpluses and deficits before any order; {}",
                  losses.at(static_cast<std::size_t>(problem.losses))));
}

void note_security(const Security& security, Study& study) {
  study.assumptions.push_back(fmt::format("a unit may rise by {:g} % of its maximum", security.reserve_percent));
  study.assumptions.push_back(
      fmt::format("a branch without an angle limit of its own may carry {:g} degrees", security.max_angle_deg));
  std::vector<std::string> priorities;
  for (const auto& [bus, priority] : security.priorities)
    priorities.push_back(priority == unlimited ? fmt::format("bus {} protected", bus)
                                               : fmt::format("bus {} × {:g}", bus, priority));
  if (!priorities.empty()) study.facts.emplace_back("Priorities", fmt::to_string(fmt::join(priorities, ", ")));
}

}  // namespace

void note_inputs(const Grid& grid, const ReportOptions& options, Study& study) {
  const GridSummary summary = summarise(grid);
  study.facts = options.inputs;
  study.facts.emplace_back("Version", fmt::format("gridsplit {}", version));
  study.facts.emplace_back(
      "Grid",
      fmt::format("{}: {}, {}, {}; generation {} MW, load {} MW", grid.name, count_of(summary.buses, "bus", "buses"),
                  count_of(summary.branches, "branch", "branches"), count_of(summary.units, "unit", "units"),
                  decimal(summary.generation_mw), decimal(summary.load_mw)));
  study.facts.emplace_back("Network fingerprint", summary.fingerprint);
  study.warnings = grid.warnings;
  if (options.coordinates.empty()) {
    study.assumptions.emplace_back("the drawing shows how the buses are connected, not where they are");
    return;
  }
  const auto unplaced = std::ranges::count_if(grid.buses, [&](const Bus& bus) {
    return bus.kind != BusKind::isolated && !bus.is_star_point && !options.coordinates.contains(bus.number);
  });
  if (unplaced > 0)
    study.assumptions.push_back(count_of(unplaced, "bus without coordinates is drawn near its neighbours",
                                         "buses without coordinates are drawn near their neighbours"));
}

void note_plan(const Plan& plan, Study& study) {
  if (plan.search) {
    const SearchRecord& search = *plan.search;
    study.facts.emplace_back(
        "Search", fmt::format("{} algorithm, seed {}, tenure {}, tolerance {} MW; {}", name_of(search.algorithm),
                              search.seed, search.tenure, decimal(search.tolerance_mw, 2),
                              count_of(search.iterations, "iteration", "iterations")));
  }
  note_problem(plan, study);
  if (plan.secure) note_security(*plan.secure, study);
  study.warnings.insert(study.warnings.end(), plan.warnings.begin(), plan.warnings.end());
}

void note_run(const Simulation& run, Study& study) {
  if (!run.angles_deg.time_s.empty()) {
    study.facts.emplace_back("Simulation", fmt::format("{} at {:g} Hz, for {:g} s",
                                                       count_of(run.angles_deg.names.size(), "machine", "machines"),
                                                       run.nominal_frequency_hz, run.angles_deg.time_s.back()));
  }
  study.assumptions.insert(study.assumptions.end(), run.assumptions.begin(), run.assumptions.end());
}

}  // namespace gridsplit::report
