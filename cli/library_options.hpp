#pragma once

#include <memory>

#include "options.hpp"
#include "options/table.hpp"
#include "options/value_text.hpp"

namespace gridsplit::cli {

// Makes flags of the library's option tables.

template <typename Value>
void parse_by_type(Text text, const char* name, Value& value) {
  if constexpr (is_optional<Value>) {
    parse_by_type(text, name, value.emplace());
  } else if constexpr (std::is_same_v<Value, bool>) {
    value = true;
  } else if constexpr (std::is_integral_v<Value>) {
    value = parse_count<Value>(text);
  } else if constexpr (std::is_floating_point_v<Value>) {
    value = parse_quantity(text, name);
  } else if constexpr (std::is_enum_v<Value>) {
    value = parse_choice<Value>(text);
  } else if constexpr (std::is_same_v<Value, std::vector<BranchName>>) {
    append_branches(text, value);
  } else {
    throw std::logic_error(fmt::format("the flag of {} needs a parser", name));
  }
}

template <typename Value>
std::string help_with_default(Text help, const char* name, const Value& value) {
  if (help.find("(default") != std::string::npos) return help;
  if constexpr (std::is_enum_v<Value>) {
    return fmt::format("{} (default {})", help, name_of(value));
  } else if constexpr (std::is_arithmetic_v<Value> && !std::is_same_v<Value, bool>) {
    return fmt::format("{} (default {})", help, quantity_text(static_cast<double>(value), name));
  } else {
    return help;
  }
}

template <typename Value>
constexpr Options::Use use_of() {
  if (std::is_same_v<Value, bool>) return Options::Use::flag;
  return std::ranges::range<Value> && !std::is_same_v<Value, std::string> ? Options::Use::repeated : Options::Use::once;
}

/// Declares a flag for each option of the struct that the command takes. Returns the flags' spellings.
template <typename Settings>
std::vector<std::string> add_library_options(Options& options, Settings& settings,
                                             TakenBy command = TakenBy::own_command) {
  std::vector<std::string> spellings;
  const auto given_names = std::make_shared<std::set<std::string>>();
  const auto add_flags = [&]<typename AnyOption>(const AnyOption& option) {
    using Value = typename AnyOption::Value;
    Value& value = settings.*option.field;
    for (const Flag<Value>& flag : option.flags) {
      std::string placeholder = flag.placeholder;
      if constexpr (std::is_enum_v<Value>) placeholder = joined_names<Value>("|");
      const auto take = [&value, given_names, name = option.name, parse = flag.parse](Text text) {
        given_names->insert(name);
        return parse != nullptr ? parse(text, value) : parse_by_type(text, name, value);
      };
      options.add(
          {flag.spelling, placeholder, help_with_default(flag.help, option.name, value), use_of<Value>(), take});
      spellings.emplace_back(flag.spelling);
    }
  };
  for_each_option<Settings>(add_flags, command);
  options.after_parsing([&settings, given_names] { impose_conditions(settings, *given_names, Spelling::flag); });
  return spellings;
}

}  // namespace gridsplit::cli
