#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "gridsplit/islanding.hpp"

namespace gridsplit::cli {

enum class Command : std::uint8_t { info, solve, evaluate };

/// A command line, understood. A file that was not named is empty.
struct Request {
  Command command = Command::info;
  std::string grid_file;
  std::string groups_file;
  Problem problem;
  SolveOptions options;
  std::vector<BranchName> cut;
  bool prints_json = false;
  std::string json_file;
  std::string trace_file;
};

/// Nothing when help or the version was asked for and printed. Throws InputError for a wrong call.
std::optional<Request> parse_arguments(int count, const char* const* arguments);

}  // namespace gridsplit::cli
