// Prints the seconds that read_grid() takes on a file, in a fresh process that is set up as the program is. See
// reading.py.

#include <chrono>
#include <cstdio>
#include <exception>

#include "gridsplit/files.hpp"
#include "platform/heap.hpp"

int main(int count, char** arguments) {
  if (count != 2) {
    std::fputs("usage: read_time GRID\n", stderr);
    return 2;
  }
  try {
    const auto start = std::chrono::steady_clock::now();
    gridsplit::cli::prepare_heap();
    const gridsplit::Grid grid = gridsplit::read_grid(arguments[1]);
    std::printf("%.9f\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "read_time: %s\n", error.what());
    return 2;
  }
}
