#pragma once

#include <memory>
#include <string>
#include <vector>

#include "options.hpp"

namespace gridsplit::cli {

inline constexpr int exit_yes = 0;
inline constexpr int exit_no = 1;
inline constexpr int exit_bad_input = 2;
inline constexpr int exit_bug = 70;
inline constexpr int exit_interrupted = 130;

/// A command declares its options when it is made, and runs once they are filled in.
class Command {
 public:
  Command(std::string command_name, std::string command_purpose, std::string command_examples);
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;
  virtual ~Command() = default;

  /// Returns the exit code. Throws InputError.
  virtual int run() = 0;

  const std::string name;
  const std::string purpose;
  const std::string examples;
  Options options;

 protected:
  /// Prints the summary, or the JSON where asked, and saves the JSON where asked.
  void deliver(Text summary, Text json) const;

 private:
  bool prints_json_ = false;
  std::string json_file_;
};

using Commands = std::vector<std::unique_ptr<Command>>;

std::unique_ptr<Command> info_command();
std::unique_ptr<Command> solve_command();
std::unique_ptr<Command> evaluate_command();
std::unique_ptr<Command> flow_command();
std::unique_ptr<Command> secure_command();
std::unique_ptr<Command> groups_command();
std::unique_ptr<Command> simulate_command();
std::unique_ptr<Command> defend_command();

/// Fills in the options of the command that is named, and returns it; null when help or the version was printed.
/// Throws InputError for a wrong call.
Command* parse_arguments(const Commands& commands, int count, const char* const* arguments);

void warn(const std::vector<std::string>& warnings);

}  // namespace gridsplit::cli
