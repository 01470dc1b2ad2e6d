// The extension gridsplit._platform: what the Python code needs of the system, and Python offers only for POSIX.

#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/vector.h>

#include "platform/files.hpp"
#include "platform/process.hpp"

namespace {

// Taken as paths, arguments keep any bytes that are not UTF-8.
void hand_over(const std::filesystem::path& program, const std::vector<std::filesystem::path>& arguments) {
  std::vector<std::string> texts;
  texts.reserve(arguments.size());
  for (const std::filesystem::path& argument : arguments) texts.push_back(argument.string());
  gridsplit::platform::hand_over_to(program, texts);
}

}  // namespace

NB_MODULE(_platform, module) {  // NOLINT(performance-unnecessary-value-param)
  module.attr("program_file") = GRIDSPLIT_PROGRAM_FILE;
  module.def("hand_over_to", hand_over);
  module.def("try_lock_file", gridsplit::platform::try_lock_file);
}
