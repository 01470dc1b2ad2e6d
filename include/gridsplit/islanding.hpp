#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "gridsplit/error.hpp"
#include "gridsplit/grid.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

struct SolveOptions {
  Algorithm algorithm = Algorithm::standard;
  std::uint64_t seed = 1;
  /// For how many moves a bus that has moved stays where it is.
  int tenure = 7;
  /// With neither limit, the search does a fixed amount of work. The first valid split is always completed.
  std::optional<std::int64_t> iterations;
  std::optional<double> time_limit_s;
  /// The imbalance that may be given up for fewer tripped branches. Default: 0.01 % of generation.
  std::optional<double> tolerance_mw;
  /// Set it from any thread or a signal handler to get the best plan so far.
  const std::atomic<bool>* interrupt = nullptr;
};

/// Finds the branches to trip. Without a time limit, the same arguments give the same plan.
/// Throws InputError for a faulty grid, group or option.
[[nodiscard]] Plan solve(const Grid& grid, const Problem& problem, const SolveOptions& options = {});

/// Scores a given cut. Throws InputError for a faulty grid or group, or a branch that is not in service.
[[nodiscard]] Plan evaluate(const Grid& grid, const Problem& problem, const std::vector<BranchName>& cut);

}  // namespace gridsplit
