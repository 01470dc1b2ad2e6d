// The floor for any islanding method: the seconds of one breadth-first sweep, from the grid in memory.

#include <fmt/format.h>

#include <numeric>

#include "grid/stopwatch.hpp"
#include "grid/topology.hpp"
#include "gridsplit/files.hpp"

namespace {

std::size_t sweep(const gridsplit::Grid& grid) {
  std::vector<int> first_arc(grid.buses.size() + 1);
  for (const gridsplit::Branch& branch : grid.branches) {
    ++first_arc[branch.from_index];
    ++first_arc[branch.to_index];
  }
  std::partial_sum(first_arc.begin(), first_arc.end(), first_arc.begin());
  std::vector<int> heads(2 * grid.branches.size());
  for (const gridsplit::Branch& branch : grid.branches) {
    const bool is_closed = exists(grid, branch);
    heads[--first_arc[branch.from_index]] = is_closed ? branch.to_index : branch.from_index;
    heads[--first_arc[branch.to_index]] = is_closed ? branch.from_index : branch.to_index;
  }
  std::vector<char> seen(grid.buses.size());
  std::vector<int> queue = {0};
  seen[0] = 1;
  for (std::size_t done = 0; done < queue.size(); ++done) {
    for (int arc = first_arc[queue[done]]; arc < first_arc[queue[done] + 1]; ++arc) {
      if (seen[heads[arc]]) continue;
      seen[heads[arc]] = 1;
      queue.push_back(heads[arc]);
    }
  }
  return queue.size();
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 2) throw gridsplit::InputError("usage: sweep GRID");
  const gridsplit::Grid grid = gridsplit::read_grid(arguments[1]);
  const gridsplit::Stopwatch stopwatch;
  const std::size_t reached = sweep(grid);
  fmt::print("{:.9f} s for {} buses\n", stopwatch.seconds(), reached);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
