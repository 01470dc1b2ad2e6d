#include <CLI/CLI.hpp>
#include <algorithm>

#include "command.hpp"

namespace gridsplit::cli {
namespace {

std::string footer(Text examples) {
  return "Examples:\n" + examples +
         "\nExit codes: 0 done, 1 done but the answer is no, 2 bad input, 70 a bug of ours, 130 interrupted.";
}

void declare(CLI::App& app, Options::Option& option) {
  if (option.use == Options::Use::flag) {
    app.add_flag_callback(
        option.flag,
        [&option] {
          option.is_given = true;
          option.take("");
        },
        option.help);
    return;
  }
  const auto take_each = [&option](const CLI::results_t& texts) {
    option.is_given = true;
    try {
      for (Text text : texts) option.take(text);
    } catch (const InputError& error) {
      throw InputError(option.flag + ": " + error.what());
    }
    return true;
  };
  CLI::Option* const added = app.add_option(option.flag, take_each, option.help)->type_name(option.placeholder);
  if (option.use == Options::Use::repeated) added->take_all();
}

}  // namespace

Command* parse_arguments(const Commands& commands, int count, const char* const* arguments) {
  CLI::App app("Finds the branches to trip so that each coherent group of generators keeps a balanced island.\n",
               "gridsplit");
  app.set_version_flag("--version", "gridsplit " GRIDSPLIT_VERSION);
  app.allow_windows_style_options(false);  // An argument that starts with a slash is a path, on every system.
  app.require_subcommand(0, 1);
  Command* chosen = nullptr;
  std::string first_examples;
  std::vector<std::string> names;
  for (const std::unique_ptr<Command>& command : commands) {
    CLI::App& added = *app.add_subcommand(command->name, command->purpose);
    added.footer(footer(command->examples));
    added.preparse_callback([&chosen, &command](std::size_t /*left*/) { chosen = command.get(); });
    // Declaring every command's options would lengthen each start of the program.
    if (std::find(arguments, arguments + count, command->name) != arguments + count) {
      for (Options::Option& option : command->options.all()) declare(added, option);
    }
    first_examples += command->examples.substr(0, command->examples.find('\n') + 1);
    names.push_back(command->name);
  }
  app.footer(footer(first_examples));

  try {
    app.parse(count, arguments);
  } catch (const CLI::Success& shown) {
    app.exit(shown);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{} (see gridsplit {}--help)", error.what(), chosen ? chosen->name + " " : ""));
  }
  if (chosen == nullptr) {
    throw InputError(fmt::format("name a command: {} (see gridsplit --help)", fmt::join(names, ", ")));
  }
  chosen->options.finish_parsing();
  return chosen;
}

}  // namespace gridsplit::cli
