#include "command.hpp"

#include <cerrno>
#include <csignal>
#include <cstdio>

#include "formats/text/text_file.hpp"

namespace gridsplit::cli {
namespace {

std::atomic<bool> interrupted = false;

void on_interrupt(int /*signal*/) { interrupted = true; }

}  // namespace

Command::Command(std::string command_name, std::string command_purpose, std::string command_examples)
    : name(std::move(command_name)), purpose(std::move(command_purpose)), examples(std::move(command_examples)) {
  options.flag("--json", "Print JSON in place of the summary", prints_json_);
  options.output("-o,--output", "Save the JSON", json_file_);
}

void Command::deliver(Text summary, Text json) const {
  // Each is tried whatever becomes of the other, so that a result is lost only if both fail.
  const bool printed = std::fputs((prints_json_ ? json : summary).c_str(), stdout) >= 0 && std::fflush(stdout) == 0;
  const bool reader_left = !printed && errno == EPIPE;  // As `head` does: no fault.
  if (!json_file_.empty()) write_text(json_file_, json);
  if (!printed && !reader_left) throw InputError("cannot write to standard output");
}

void warn(const std::vector<std::string>& warnings) {
  for (Text warning : warnings) std::fprintf(stderr, "gridsplit: warning: %s\n", warning.c_str());
}

const std::atomic<bool>& catch_interrupt() {
  std::signal(SIGINT, on_interrupt);
  return interrupted;
}

}  // namespace gridsplit::cli
