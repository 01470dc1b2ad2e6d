// The median seconds of one solve() from C++, for comparison with a call from Python.

#include <algorithm>
#include <cstdio>

#include "grid/stopwatch.hpp"
#include "gridsplit/files.hpp"
#include "gridsplit/islanding.hpp"

int main(int count, char** arguments) try {
  if (count != 3) throw gridsplit::InputError("usage: call_time GRID GROUPS");
  const gridsplit::Grid grid = gridsplit::read_grid(arguments[1]);
  const gridsplit::Problem problem{gridsplit::read_groups(arguments[2], grid)};
  std::vector<double> seconds(101);
  for (double& one : seconds) {
    const gridsplit::Stopwatch stopwatch;
    static_cast<void>(gridsplit::solve(grid, problem, {.iterations = 100}));
    one = stopwatch.seconds();
  }
  std::ranges::sort(seconds);
  std::printf("%.9f\n", seconds[seconds.size() / 2]);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
