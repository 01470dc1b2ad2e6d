#include <fmt/format.h>

#include <utility>

#include "grid/naming.hpp"
#include "grid/validation.hpp"
#include "gridsplit/islanding.hpp"
#include "islanding/solver_memory.hpp"

namespace gridsplit {
namespace {

void check_injections(const std::vector<double>& injections_mw, std::size_t count, const char* elements) {
  if (injections_mw.size() != count) {
    throw InputError(
        fmt::format("the grid has {} {}, but {} figures were given", count, elements, injections_mw.size()));
  }
  for (std::size_t place = 0; place < count; ++place) {
    if (!plausible_injection(injections_mw[place])) {
      throw InputError(fmt::format("the figure at index {} is {} MW", place, injections_mw[place]));
    }
  }
}

}  // namespace

Solver::Solver(Grid grid, Problem problem) : grid_(std::move(grid)), problem_(std::move(problem)) {
  check_grid(grid_);
  resolve_groups(grid_, problem_.groups);
  find_branches(grid_, problem_.outages, OutOfService::skip);
}

void Solver::set_loads(const std::vector<double>& loads_mw) {
  check_injections(loads_mw, grid_.buses.size(), "buses");
  for (std::size_t place = 0; place < loads_mw.size(); ++place) {
    Bus& bus = grid_.buses[place];
    // A load that is set to zero keeps its Mvar, or its power factor would be lost for the next call.
    if (bus.load_mw != 0 && loads_mw[place] != 0) bus.load_mvar *= loads_mw[place] / bus.load_mw;
    bus.load_mw = loads_mw[place];
  }
}

void Solver::set_outputs(const std::vector<double>& outputs_mw) {
  check_injections(outputs_mw, grid_.units.size(), "units");
  for (std::size_t place = 0; place < outputs_mw.size(); ++place) grid_.units[place].output_mw = outputs_mw[place];
}

void Solver::set_outages(std::vector<BranchName> outages) {
  find_branches(grid_, outages, OutOfService::skip);
  problem_.outages = std::move(outages);
  memory_.reset();
}

void Solver::set_groups(Groups groups) {
  resolve_groups(grid_, groups);
  problem_.groups = std::move(groups);
  memory_.reset();
}

Plan Solver::solve(const SolveOptions& options) { return solve_and_remember(options, false); }

Plan Solver::solve_from_last(SolveOptions options) {
  if (!last_.islands.empty()) options.start = &last_;
  return solve_and_remember(options, options.start == &last_);
}

// Copies of a solver share the memory, so it is replaced and never changed.
Plan Solver::solve_and_remember(const SolveOptions& options, bool starts_from_last) {
  SolverMemory memory = memory_ ? *memory_ : SolverMemory();
  Plan plan = solve_with_memory(grid_, problem_, options, memory, starts_from_last);
  memory_ = std::make_shared<const SolverMemory>(std::move(memory));
  if (plan.valid()) last_.islands = plan.islands;
  return plan;
}

}  // namespace gridsplit
