#pragma once

#include <cstdint>
#include <optional>

#include "islanding/model/graph.hpp"

namespace gridsplit {

/// If it has neither a split nor a proof, the work ran out.
struct BacktrackingResult {
  std::optional<Labels> split;
  bool proved_impossible = false;
};

/// Decides whether any valid split exists, unless that takes more than `max_work` node visits.
BacktrackingResult backtrack_for_split(const Graph& graph, std::int64_t max_work);

}  // namespace gridsplit
