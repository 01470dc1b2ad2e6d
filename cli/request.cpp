#include "request.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <functional>
#include <limits>

#include "formats/names.hpp"
#include "values.hpp"

namespace gridsplit::cli {
namespace {

using Text = const std::string&;

constexpr const char* info_examples = "  gridsplit info case39.m\n";
constexpr const char* solve_examples =
    "  gridsplit solve case39.m --group 30,31,32,33,34,35,36,37,39 --group 38\n"
    "  gridsplit solve case3120sp.m --groups groups.json --time-limit 50ms -o plan.json\n"
    "  gridsplit solve case118.m --groups groups.json --algorithm paper --tenure 15 --trace trace.csv\n";
constexpr const char* evaluate_examples = "  gridsplit evaluate case39.m --groups groups.json --cut 17-27,25-26\n";

std::string footer(Text examples) {
  return "Examples:\n" + examples +
         "\nExit codes: 0 done, 1 no plan or an invalid cut, 2 bad input, 70 a bug of ours, 130 interrupted.";
}

// Values are parsed by us: CLI11 would read 010 as octal.
CLI::Option* add(CLI::App& command, Text flag, Text kind, Text help, const std::function<void(Text)>& take) {
  const auto take_each = [flag, take](const CLI::results_t& texts) {
    try {
      for (Text text : texts) take(text);
    } catch (const InputError& error) {
      throw InputError(flag + ": " + error.what());
    }
    return true;
  };
  return command.add_option(flag, take_each, help)->type_name(kind);
}

CLI::Option* add_file(CLI::App& command, Text flag, Text help, std::string& file) {
  return add(command, flag, "FILE", help, [&file](Text name) {
    if (name.empty()) throw InputError("the file name is empty");
    file = name;
  });
}

template <typename Choice>
void add_choice(CLI::App& command, Text flag, Text help, Choice& chosen, const std::vector<Choice>& choices) {
  std::string names;
  for (const Choice choice : choices) names += (names.empty() ? "" : "|") + std::string(name_of(choice));
  add(command, flag, names, help, [&chosen, choices, names](Text text) {
    const auto found = std::find_if(choices.begin(), choices.end(), [&](Choice one) { return text == name_of(one); });
    if (found == choices.end()) throw InputError(fmt::format("'{}' is not one of {}", text, names));
    chosen = *found;
  });
}

template <typename Integer>
Integer count_of(Text text) {
  return static_cast<Integer>(parse_count(text, std::numeric_limits<Integer>::max()));
}

CLI::App& add_command(CLI::App& app, Request& request, Command command, Text name, Text help, Text examples) {
  CLI::App& added = *app.add_subcommand(name, help);
  added.footer(footer(examples));
  added.callback([&request, command] { request.command = command; });
  add_file(added, "GRID", "A MATPOWER case (.m)", request.grid_file)->required();
  added.add_flag("--json", request.prints_json, "Print JSON in place of the summary");
  add_file(added, "-o,--output", "Save the JSON", request.json_file);
  return added;
}

void add_problem(CLI::App& command, Request& request) {
  CLI::Option* file =
      add_file(command, "--groups", R"(The coherent groups: {"groups": [[30, 31], [38]]})", request.groups_file);
  add(command, "--group", "BUS,...", "One group's buses; give it once for each group",
      [&request](Text text) { request.problem.groups.push_back(parse_buses(text)); })
      ->take_all()
      ->excludes(file);
  add_choice(command, "--losses", "Charge the grid's surplus to the loads (default), or not", request.problem.losses,
             {Losses::spread, Losses::ignore});
}

void add_search(CLI::App& command, Request& request) {
  SolveOptions& options = request.options;
  add_choice(command, "--algorithm", "Ours, or the paper's plain tabu search", options.algorithm,
             {Algorithm::standard, Algorithm::paper});
  add(command, "--tolerance", "MW", "Imbalance to give up for fewer branches (default 0.01 % of generation)",
      [&options](Text text) { options.tolerance_mw = parse_megawatts(text); });
  add(command, "--time-limit", "D", "Search for this long: 5ms, 0.7s",
      [&options](Text text) { options.time_limit_s = parse_duration_s(text); });
  add(command, "--iterations", "N", "Search for this many moves",
      [&options](Text text) { options.iterations = count_of<std::int64_t>(text); });
  add(command, "--tenure", "L", "Moves for which a moved bus stays put (default 7)",
      [&options](Text text) { options.tenure = count_of<int>(text); });
  add(command, "--seed", "N", "The same seed gives the same plan (default 1)",
      [&options](Text text) { options.seed = count_of<std::uint64_t>(text); });
  add_file(command, "--trace", "Save iteration, seconds and imbalance as CSV", request.trace_file);
}

}  // namespace

std::optional<Request> parse_arguments(int count, const char* const* arguments) {
  Request request;
  CLI::App app("Finds the branches to trip so that each coherent group of generators keeps a balanced island.\n",
               "gridsplit");
  app.set_version_flag("--version", "gridsplit " GRIDSPLIT_VERSION);
  app.require_subcommand(0, 1);
  app.footer(footer(std::string(info_examples) + solve_examples + evaluate_examples));

  add_command(app, request, Command::info, "info", "Show a grid's size, generation and load", info_examples);
  CLI::App& solve = add_command(app, request, Command::solve, "solve", "Find the branches to trip", solve_examples);
  add_problem(solve, request);
  add_search(solve, request);
  CLI::App& evaluate =
      add_command(app, request, Command::evaluate, "evaluate", "Check and score a given cut", evaluate_examples);
  add_problem(evaluate, request);
  add(evaluate, "--cut", "A-B,...", "The branches to trip; A-B:2 is one circuit",
      [&request](Text text) {
        for (const BranchName& branch : parse_branches(text)) request.cut.push_back(branch);
      })
      ->take_all()
      ->required();

  try {
    app.parse(count, arguments);
  } catch (const CLI::Success& shown) {
    app.exit(shown);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    const std::string command = app.get_subcommands().empty() ? "" : app.get_subcommands().front()->get_name() + " ";
    throw InputError(fmt::format("{} (see gridsplit {}--help)", error.what(), command));
  }
  if (app.get_subcommands().empty()) throw InputError("name a command: info, solve or evaluate (see gridsplit --help)");
  if (request.command != Command::info && request.groups_file.empty() && request.problem.groups.empty()) {
    throw InputError("give the groups, with --groups FILE or with --group BUS,... once for each");
  }
  return request;
}

}  // namespace gridsplit::cli
