#include "command.hpp"

#include "formats/text/text_file.hpp"
#include "platform/console.hpp"

namespace gridsplit::cli {

Command::Command(std::string command_name, std::string command_purpose, std::string command_examples)
    : name(std::move(command_name)), purpose(std::move(command_purpose)), examples(std::move(command_examples)) {
  options.flag("--json", "Print JSON in place of the summary", prints_json_);
  options.output("-o,--output", "Save the JSON", json_file_);
}

void Command::deliver(Text summary, Text json) const {
  // Each is tried whatever becomes of the other, so that a result is lost only if both fail.
  const platform::PrintResult result = platform::print(platform::Stream::output, prints_json_ ? json : summary);
  if (!json_file_.empty()) write_text(json_file_, json);
  if (result == platform::PrintResult::failed) throw InputError("cannot write to standard output");
}

void warn(const std::vector<std::string>& warnings) {
  for (Text warning : warnings) platform::print(platform::Stream::error, "gridsplit: warning: " + warning + "\n");
}

}  // namespace gridsplit::cli
