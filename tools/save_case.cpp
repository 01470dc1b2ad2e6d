// Reads a case and saves it with our MATPOWER writer, under a header from a text file. `make examples` uses it.

#include <cstdio>
#include <exception>

#include "formats/text/text_file.hpp"
#include "gridsplit/files.hpp"

int main(int count, char** arguments) {
  if (count != 4) {
    std::fputs("usage: save_case GRID HEADER.txt OUT.m\n", stderr);
    return 2;
  }
  try {
    gridsplit::write_matpower(arguments[3], gridsplit::read_grid(arguments[1]), gridsplit::read_text(arguments[2]));
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "save_case: %s\n", error.what());
    return 2;
  }
}
