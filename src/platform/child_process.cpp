#include "platform/child_process.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <fstream>

#include "gridsplit/error.hpp"

namespace gridsplit {
namespace {

void bound_child(std::size_t most_seconds, std::size_t most_bytes) {
  const auto bound = [](auto resource, rlim_t most) {
    const rlimit limit{most, most};
    setrlimit(resource, &limit);  // It fails only where the limit is lower already.
  };
  bound(RLIMIT_CORE, 0);
  bound(RLIMIT_CPU, most_seconds);
  if (std::size_t pages = 0; std::ifstream("/proc/self/statm") >> pages) {
    bound(RLIMIT_AS, pages * sysconf(_SC_PAGESIZE) + most_bytes);
  }
  // The host's crash handlers, and all that the work may print, are not for the user.
  for (const int crash : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGILL}) std::signal(crash, SIG_DFL);
  const int nowhere = open("/dev/null", O_WRONLY);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere, stream);
}

// The result goes after its length, which tells the parent that it is whole.
[[noreturn]] void serve_parent(const std::function<std::string()>& work, int pipe_end) noexcept {
  try {
    const std::string result = work();
    const std::size_t length = result.size();
    if (std::FILE* const stream = fdopen(pipe_end, "wb")) {
      std::fwrite(&length, sizeof length, 1, stream);
      std::fwrite(result.data(), 1, length, stream);
      std::fflush(stream);
    }
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

bool read_from_child(int pipe_end, void* target, std::size_t length) {
  for (std::size_t filled = 0; filled < length;) {
    const ssize_t count = read(pipe_end, static_cast<char*>(target) + filled, length - filled);
    if (count == 0 || (count < 0 && errno != EINTR)) return false;
    if (count > 0) filled += count;
  }
  return true;
}

}  // namespace

std::optional<std::string> run_in_child(const std::function<std::string()>& work, std::size_t most_seconds,
                                        std::size_t most_bytes) {
  std::array<int, 2> ends = {-1, -1};
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  const int fault = errno;
  if (child == 0) {
    close(ends[0]);
    const int own_end = fcntl(ends[1], F_DUPFD, STDERR_FILENO + 1);  // It may stand in for a closed standard stream.
    bound_child(most_seconds, most_bytes);
    serve_parent(work, own_end);
  }
  close(ends[1]);
  std::optional<std::string> result;
  if (std::size_t length = 0; child > 0 && read_from_child(ends[0], &length, sizeof length) && length <= most_bytes) {
    if (!read_from_child(ends[0], result.emplace(length, '\0').data(), length)) result.reset();
  }
  close(ends[0]);
  if (child < 0) throw InputError(std::string("cannot start a process: ") + std::strerror(fault));
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }
  return result;
}

}  // namespace gridsplit
