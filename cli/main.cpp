#include <atomic>
#include <csignal>
#include <cstdio>

#include "formats/result_writer.hpp"
#include "formats/text_file.hpp"
#include "gridsplit/files.hpp"
#include "output.hpp"
#include "request.hpp"
#include "summary.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace gridsplit::cli {
namespace {

constexpr int exit_yes = 0;
constexpr int exit_no = 1;
constexpr int exit_bad_input = 2;
constexpr int exit_bug = 70;
constexpr int exit_interrupted = 130;

std::atomic<bool> interrupted = false;

void on_interrupt(int /*signal*/) { interrupted = true; }

// The search then works in the pages that reading the file has already faulted in.
void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int most_kept_bytes = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, most_kept_bytes);
  mallopt(M_TRIM_THRESHOLD, most_kept_bytes);
#endif
}

Plan make_plan(const Grid& grid, Request request) {
  if (!request.groups_file.empty()) request.problem.groups = read_groups(request.groups_file, grid);
  if (request.command == Command::evaluate) return evaluate(grid, request.problem, request.cut);
  request.options.interrupt = &interrupted;
  std::signal(SIGINT, on_interrupt);
  return solve(grid, request.problem, request.options);
}

int run(const Request& request) {
  check_output_files(request);
  const Grid grid = read_grid(request.grid_file);
  if (request.command == Command::info) {
    const GridSummary summary = summarise(grid);
    const std::string json = to_json(grid, summary);
    deliver(request, request.prints_json ? json : describe(grid, summary), json);
    return exit_yes;
  }
  const Plan plan = make_plan(grid, request);
  for (const std::string& warning : plan.warnings) std::fprintf(stderr, "gridsplit: warning: %s\n", warning.c_str());
  const std::string json = to_json(plan);
  deliver(request, request.prints_json ? json : describe(grid, plan), json);
  if (plan.search && !request.trace_file.empty()) write_text(request.trace_file, to_csv(plan.search->trace));
  if (interrupted) return exit_interrupted;
  return plan.valid() ? exit_yes : exit_no;
}

}  // namespace
}  // namespace gridsplit::cli

int main(int count, char** arguments) {
  using namespace gridsplit::cli;
  keep_freed_memory();
  std::signal(SIGPIPE, SIG_IGN);  // A closed pipe must not stop the files from being saved.
  try {
    const std::optional<Request> request = parse_arguments(count, arguments);
    return request ? run(*request) : exit_yes;
  } catch (const gridsplit::InputError& error) {
    std::fprintf(stderr, "gridsplit: %s\n", error.what());
    return exit_bad_input;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "gridsplit: internal error, please report it with the input: %s\n", error.what());
    return exit_bug;
  }
}
