#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <set>
#include <string>
#include <tuple>

#include "options/option.hpp"

namespace gridsplit {

/// A layer specialises this for each of its structs of options, in its options.hpp, to return a tuple of Options.
template <typename Settings>
auto option_table();

template <typename Settings>
const auto& options_of() {
  static const auto table = option_table<Settings>();
  return table;
}

template <typename Settings, typename Visit>
void for_each_option(Visit visit, TakenBy command = TakenBy::own_command) {
  std::apply([&](const auto&... option) { ((option.is_taken_by(command) ? visit(option) : void()), ...); },
             options_of<Settings>());
}

template <typename AnyOption>
concept IsSaved = requires(AnyOption option) {
  option.saved_field;
};

/// Visits the options that are marked with saved_in().
template <typename Settings, typename Visit>
void for_each_saved_option(Visit visit) {
  for_each_option<Settings>([&]<typename AnyOption>(const AnyOption& option) {
    if constexpr (IsSaved<AnyOption>) visit(option);
  });
}

/// Throws InputError for an option that breaks its limits or its rule.
template <typename Settings>
void check_options(const Settings& settings, TakenBy command = TakenBy::own_command) {
  for_each_option<Settings>(
      [&](const auto& option) {
        if (!option.counts_in(settings)) return;
        option.check_limits(settings.*option.field);
        if (option.check_rule != nullptr) option.check_rule(settings);
      },
      command);
}

/// Copies the options that a plan keeps into its record. For one that is not set, the caller fills in what it used.
template <typename Settings, typename Record>
void record_options(const Settings& settings, Record& record) {
  for_each_saved_option<Settings>([&]<typename Saved>(const Saved& option) {
    const auto& value = settings.*option.field;
    auto& saved = record.*option.saved_field;
    if constexpr (is_optional<typename Saved::Value> && !is_optional<std::remove_reference_t<decltype(saved)>>) {
      if (value) saved = *value;
    } else {
      saved = value;
    }
  });
}

enum class Spelling : std::uint8_t { flag, keyword };

/// Sets what the given options imply. Throws InputError where the user has given something else for it.
template <typename Settings>
void impose_conditions(Settings& settings, const std::set<std::string>& given_names, Spelling spelling) {
  for_each_option<Settings>([&](const auto& option) {
    if (!given_names.contains(option.name) || option.counts_in(settings)) return;
    const Condition<Settings>& condition = *option.condition;
    if (given_names.contains(condition.other_name)) {
      throw InputError(
          spelling == Spelling::flag
              ? fmt::format("{} needs {} {}", option.flags.front().spelling, condition.other_flag, condition.word)
              : fmt::format("{} needs {}=\"{}\"", option.name, condition.other_name, condition.word));
    }
    condition.impose(settings);
  });
}

}  // namespace gridsplit
