#include "options.hpp"

#include <algorithm>
#include <filesystem>

#include "platform/files.hpp"

namespace gridsplit::cli {
namespace {

namespace fs = std::filesystem;

bool is_same_file(const fs::path& first, const fs::path& second) {
  std::error_code error;
  if (first.empty() || second.empty() || platform::is_device_or_pipe(first)) return false;
  if (fs::equivalent(first, second, error)) return true;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(first), error);
  return !error && resolved == fs::weakly_canonical(fs::absolute(second), error);
}

void check_writable(Text file) {
  if (platform::is_device_or_pipe(file)) return;
  std::error_code error;
  if (fs::is_directory(file, error)) throw InputError(file, 0, "cannot write: it is a folder");
  if (!fs::is_directory(fs::absolute(file).parent_path(), error)) {
    throw InputError(file, 0, "cannot write: its folder does not exist");
  }
}

}  // namespace

void Options::add_file(Text name, Text help, std::string& file) {
  value(name, "FILE", help, [&file](Text path) {
    if (path.empty()) throw InputError("the file name is empty");
    file = path;
  });
}

void Options::input(Text name, Text help, std::string& file) {
  add_file(name, help, file);
  inputs_.push_back(&file);
}

void Options::output(Text name, Text help, std::string& file) {
  add_file(name, help, file);
  outputs_.emplace_back(name.substr(name.rfind(',') + 1), &file);
}

bool Options::is_given(Text name) const {
  return std::ranges::any_of(all_, [&](const Option& option) { return option.is_given && option.flag == name; });
}

void Options::require(bool is_met, Text need, const std::vector<std::string>& names) const {
  for (Text name : names) {
    if (!is_met && is_given(name)) throw InputError(fmt::format("{} needs {}", name, need));
  }
}

void Options::check_outputs() const {
  for (const auto& [name, file] : outputs_) {
    if (file->empty()) continue;
    for (const std::string* input : inputs_) {
      if (is_same_file(*file, *input)) {
        throw InputError(*file, 0, "is an input of this run; choose another name for the output");
      }
    }
    check_writable(*file);
    for (const auto& [other_name, other] : outputs_) {
      if (other != file && is_same_file(*file, *other)) {
        throw InputError(*file, 0, fmt::format("is named for both {} and {}", name, other_name));
      }
    }
  }
}

}  // namespace gridsplit::cli
