#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "gridsplit/error.hpp"
#include "gridsplit/grid.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

/// Finds the branches to trip. Without a time limit, the same arguments give the same plan.
/// Throws InputError for a faulty grid, group or option.
[[nodiscard]] Plan solve(const Grid& grid, const Problem& problem, const SolveOptions& options = {});

/// Scores a given cut. Throws InputError for a faulty grid or group, or a branch that is not in service.
[[nodiscard]] Plan evaluate(const Grid& grid, const Problem& problem, const std::vector<BranchName>& cut);

/// Reads a saved plan, whole. Throws InputError, also for one that was made for another network.
[[nodiscard]] Plan read_plan(const std::filesystem::path& path, const Grid& grid);

struct SolverMemory;

/// A grid and a problem kept in memory, for solving again as they change. While only the injections change, it keeps
/// the reduced network too. A call that throws changes nothing.
class Solver {
 public:
  Solver(Grid grid, Problem problem);

  /// One figure for each of Grid::buses. A load keeps its power factor.
  void set_loads(const std::vector<double>& loads_mw);
  /// One figure for each of Grid::units.
  void set_outputs(const std::vector<double>& outputs_mw);
  /// Replaces the outages so far.
  void set_outages(std::vector<BranchName> outages);
  void set_groups(Groups groups);

  [[nodiscard]] Plan solve(const SolveOptions& options = {});
  /// Starts from the last valid plan, if there is one. Without limits in the options, the search is brief if only the
  /// injections have changed since, by up to 10 % of the generation in all, and that plan came from a full search.
  [[nodiscard]] Plan solve_from_last(SolveOptions options = {});

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }

 private:
  Plan solve_and_remember(const SolveOptions& options, bool starts_from_last);

  Grid grid_;
  Problem problem_;
  Plan last_;
  std::shared_ptr<const SolverMemory> memory_;
};

}  // namespace gridsplit
