// Prints the seconds that read_grid() takes on a file, in a fresh process that is set up as the program is. See
// reading.py.

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <exception>
#include <string_view>

#include "gridsplit/files.hpp"
#include "platform/memory.hpp"

int main(int count, char** arguments) {
  if (count < 2) {
    std::fputs("usage: read_time GRID [--plain-heap] [--plain-pages]\n", stderr);
    return 2;
  }
  const auto is_left_out = [&](std::string_view flag) {
    return std::find(arguments + 2, arguments + count, flag) != arguments + count;
  };
  gridsplit::platform::maps_pages_ahead = !is_left_out("--plain-pages");
  try {
    const auto start = std::chrono::steady_clock::now();
    if (!is_left_out("--plain-heap")) gridsplit::platform::prepare_heap();
    const gridsplit::Grid grid = gridsplit::read_grid(arguments[1]);
    std::printf("%.9f\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "read_time: %s\n", error.what());
    return 2;
  }
}
