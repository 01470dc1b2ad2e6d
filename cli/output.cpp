#include "output.hpp"

#include <cerrno>
#include <cstdio>
#include <filesystem>

#include "formats/text_file.hpp"

namespace gridsplit::cli {
namespace {

namespace fs = std::filesystem;

bool is_same_file(const fs::path& first, const fs::path& second) {
  std::error_code error;
  if (first.empty() || second.empty() || fs::is_other(first, error)) return false;
  if (fs::equivalent(first, second, error)) return true;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(first), error);
  return !error && resolved == fs::weakly_canonical(fs::absolute(second), error);
}

}  // namespace

void check_output_files(const Request& request) {
  for (const std::string& output : {request.json_file, request.trace_file}) {
    if (output.empty()) continue;
    if (is_same_file(output, request.grid_file) || is_same_file(output, request.groups_file)) {
      throw InputError(output, 0, "is an input of this run; choose another name for the output");
    }
    std::error_code error;
    if (fs::is_directory(output, error)) throw InputError(output, 0, "cannot write: it is a folder");
    if (!fs::is_directory(fs::absolute(output).parent_path(), error)) {
      throw InputError(output, 0, "cannot write: its folder does not exist");
    }
  }
  if (is_same_file(request.json_file, request.trace_file)) {
    throw InputError(request.json_file, 0, "is named for both the plan and the trace");
  }
}

void deliver(const Request& request, const std::string& shown, const std::string& json) {
  // Each is tried whatever becomes of the other, so that a result is lost only if both fail.
  const bool printed = std::fputs(shown.c_str(), stdout) >= 0 && std::fflush(stdout) == 0;
  const bool reader_left = !printed && errno == EPIPE;  // As `head` does: no fault.
  if (!request.json_file.empty()) write_text(request.json_file, json);
  if (!printed && !reader_left) throw InputError("cannot write to standard output");
}

}  // namespace gridsplit::cli
