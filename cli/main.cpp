#include <csignal>
#include <cstdio>

#include "command.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace gridsplit::cli {
namespace {

// The search then works in the pages that reading the file has already faulted in.
void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int most_kept_bytes = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, most_kept_bytes);
  mallopt(M_TRIM_THRESHOLD, most_kept_bytes);
#endif
}

int run_program(int count, const char* const* arguments) {
  Commands commands;
  for (const auto make : {info_command, solve_command, evaluate_command, flow_command, secure_command})
    commands.push_back(make());
  Command* const command = parse_arguments(commands, count, arguments);
  if (command == nullptr) return exit_yes;
  command->options.check_outputs();
  return command->run();
}

}  // namespace
}  // namespace gridsplit::cli

int main(int count, char** arguments) {
  using namespace gridsplit::cli;
  keep_freed_memory();
  std::signal(SIGPIPE, SIG_IGN);  // A closed pipe must not stop the files from being saved.
  try {
    return run_program(count, arguments);
  } catch (const gridsplit::InputError& error) {
    std::fprintf(stderr, "gridsplit: %s\n", error.what());
    return exit_bad_input;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "gridsplit: internal error, please report it with the input: %s\n", error.what());
    return exit_bug;
  }
}
