#include "platform/worker.hpp"

#include <fmt/format.h>

#include <atomic>
#include <charconv>
#include <cstdlib>
#include <sstream>

#include "gridsplit/error.hpp"

// The worker's arguments are the task, the two limits and the request. It first sends the task's name back, which tells
// it from any other program or release. Then it sends the reply after its length, which shows whether the reply is
// whole.

namespace gridsplit::platform {

const char* configured_worker_path();  // See cmake/worker_path.cpp.

namespace {

std::atomic<bool> is_own_worker = false;

// Only absolute paths count, so that nothing is ever started from the current folder.
std::vector<std::filesystem::path> possible_workers() {
  std::vector<std::filesystem::path> programs;
  const std::filesystem::path host = own_program();
  const auto add = [&](const std::filesystem::path& program) {
    std::error_code ignored;
    // A host that is itself called gridsplit would otherwise start copies of itself without end.
    const bool is_unfit_host = !is_own_worker && std::filesystem::equivalent(program, host, ignored);
    if (program.is_absolute() && !is_unfit_host && std::filesystem::is_regular_file(program, ignored)) {
      programs.push_back(program);
    }
  };
  if (is_own_worker) add(host);
  add(own_module().parent_path() / GRIDSPLIT_PROGRAM_FILE);
  add(host.parent_path() / GRIDSPLIT_PROGRAM_FILE);
  add(configured_worker_path());
  const char* const search_path = std::getenv("PATH");
  std::istringstream folders(search_path != nullptr ? search_path : "");
  constexpr char separator = std::filesystem::path::preferred_separator == '/' ? ':' : ';';
  for (std::string folder; std::getline(folders, folder, separator);)
    add(std::filesystem::path(folder) / GRIDSPLIT_PROGRAM_FILE);
  return programs;
}

std::optional<std::string> read_reply(const ChildProcess& worker, std::size_t most_bytes) {
  std::size_t length = 0;
  if (!worker.read(&length, sizeof length) || length > most_bytes) return std::nullopt;
  std::string reply(length, '\0');
  if (!worker.read(reply.data(), length)) return std::nullopt;
  return reply;
}

bool parse_limit(const std::string& text, std::size_t& limit) {
  return std::from_chars(text.data(), text.data() + text.size(), limit).ec == std::errc();
}

}  // namespace

std::optional<std::string> run_in_worker(const WorkerJob& job) {
  const std::vector<std::string> arguments = {job.task, std::to_string(job.limits.processor_s),
                                              std::to_string(job.limits.extra_memory_bytes), job.request};
  std::string cause = "it was not found";
  for (const std::filesystem::path& program : possible_workers()) {
    try {
      const ChildProcess worker(program, arguments);
      std::string greeting(job.task.size(), '\0');
      if (worker.read(greeting.data(), greeting.size()) && greeting == job.task) {
        return read_reply(worker, job.limits.extra_memory_bytes);
      }
      cause = program.string() + " is another release, or does not run";
    } catch (const std::system_error& error) {
      cause = fmt::format("{} cannot be started ({})", program.string(), error.code().message());
    }
  }
  const std::filesystem::path module = own_module();
  throw InputError(fmt::format("is read with the help of the program {0}, but {1}; put this release's {0} beside {2}",
                               GRIDSPLIT_PROGRAM_FILE, cause,
                               (module.is_absolute() ? module : own_program()).string()));
}

std::optional<WorkerJob> worker_job_in(const std::vector<std::string>& arguments, const std::string& task) {
  is_own_worker = true;
  if (arguments.size() != 5 || arguments[1] != task) return std::nullopt;
  ProcessLimits limits;
  if (!parse_limit(arguments[2], limits.processor_s) || !parse_limit(arguments[3], limits.extra_memory_bytes)) {
    return std::nullopt;
  }
  return WorkerJob{task, arguments[4], limits};
}

void serve_as_worker(const WorkerJob& job, const std::function<std::string(const std::string&)>& work) {
  const File output = take_standard_output();
  const auto send = [&](const void* data, std::size_t length) {
    if (!output || std::fwrite(data, 1, length, output.get()) < length || std::fflush(output.get()) != 0) {
      std::_Exit(EXIT_FAILURE);
    }
  };
  send(job.task.data(), job.task.size());
  limit_own_process(job.limits);
  try {
    const std::string reply = work(job.request);
    const std::size_t length = reply.size();
    send(&length, sizeof length);
    send(reply.data(), length);
  } catch (...) {
    std::_Exit(EXIT_FAILURE);
  }
  std::_Exit(EXIT_SUCCESS);
}

}  // namespace gridsplit::platform
