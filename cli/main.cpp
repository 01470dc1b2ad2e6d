#include <csignal>
#include <cstdio>

#include "command.hpp"
#include "platform/heap.hpp"

namespace gridsplit::cli {
namespace {

int run_program(int count, const char* const* arguments) {
  Commands commands;
  for (const auto make : {info_command, solve_command, evaluate_command, flow_command, secure_command, groups_command,
                          simulate_command, defend_command})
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
  prepare_heap();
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
