#pragma once

#include <utility>
#include <vector>

#include "gridsplit/islanding.hpp"
#include "islanding/random.hpp"

namespace gridsplit {

using Lines = std::vector<std::pair<int, int>>;

/// Buses 1, 2, ... that generate their weight where it is positive and draw it where negative.
Grid make_grid(const std::vector<double>& weights_mw, const Lines& lines);

/// A random tree with extra lines, some parallel. Lines join buses close in number, which keeps the grid grid-like.
Grid random_grid(Random& random, int buses, int extra_lines);

/// A sample of each of several connected parts, so that a split exists. The grid must be connected.
Groups grown_groups(Random& random, const Grid& grid, int count);

/// The message of the InputError that the call throws.
template <typename Call>
std::string refusal(Call call) {
  try {
    static_cast<void>(call());
  } catch (const InputError& error) {
    return error.what();
  }
  return "(not refused)";
}

}  // namespace gridsplit
