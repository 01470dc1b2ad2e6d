#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "grid/choice_names.hpp"
#include "options/quantity.hpp"

namespace gridsplit {

/// The value that an optional holds, or else the type itself.
template <typename Value>
struct WithoutOptional : std::type_identity<Value> {};
template <typename Value>
struct WithoutOptional<std::optional<Value>> : std::type_identity<Value> {};

template <typename Value>
inline constexpr bool is_optional = !std::is_same_v<Value, typename WithoutOptional<Value>::type>;

/// A table's own command takes all of its options. Other commands take only those that are marked for them.
enum class TakenBy : std::uint8_t { own_command, evaluate, defend };

/// One way to give an option on the command line.
template <typename Value>
struct Flag {
  const char* spelling;     ///< "--time-limit"
  const char* placeholder;  ///< Stands for the value in the help. Empty for a switch, and for a choice of words.
  std::string help;         ///< The default of a number or a choice is added, unless this text gives one.
  /// Throws InputError. Switches, numbers, choices and lists of branches need none.
  void (*parse)(std::string_view text, Value& value) = nullptr;
};

/// Says that an option counts only while another one has a certain value.
template <typename Settings>
struct Condition {
  const char* other_name;
  const char* other_flag;
  const char* word;
  std::function<bool(const Settings&)> holds;
  std::function<void(Settings&)> impose;
};

template <typename Plain, typename Record, typename Saved>
struct SavedOption;

/// All that is known of one option, apart from its default, which is the initial value of its field. The library's
/// checks, the command line, Python and the saved plan are all derived from it.
template <typename Settings, typename Stored>
struct Option {
  using Value = Stored;

  /// The name is Python's keyword and the key in a saved plan. That of a quantity ends in its unit.
  Option(Value Settings::*its_field, const char* its_name) : field(its_field), name(its_name) {}

  /// A list's flag may be given several times.
  Option& flag(const char* spelling, const char* placeholder, std::string help,
               void (*parse)(std::string_view, Value&) = nullptr) {
    flags.push_back({spelling, placeholder, std::move(help), parse});
    return *this;
  }

  /// `its_subject` names the option in the message: "the time limit".
  Option& limits(const char* its_subject, AllowedRange allowed) {
    subject = its_subject;
    range = allowed;
    return *this;
  }

  /// For what a range cannot say. The function throws InputError.
  Option& rule(void (*its_rule)(const Settings&)) {
    check_rule = its_rule;
    return *this;
  }

  Option& also_for(TakenBy command) {
    other_commands.push_back(command);
    return *this;
  }

  /// The option counts only where the other one has this value. To give it implies that value.
  template <typename Choice>
  Option& only_with(const Option<Settings, Choice>& other, Choice needed) {
    condition = {other.name, other.flags.front().spelling, name_of(needed),
                 [other_field = other.field, needed](const Settings& given) { return given.*other_field == needed; },
                 [other_field = other.field, needed](Settings& given) { given.*other_field = needed; }};
    return *this;
  }

  /// The field of the plan that keeps the value that was used. It must end the chain of calls.
  template <typename Record, typename Saved>
  [[nodiscard]] SavedOption<Option, Record, Saved> saved_in(Saved Record::*saved_field) const {
    return {*this, saved_field};
  }

  [[nodiscard]] bool is_taken_by(TakenBy command) const {
    return command == TakenBy::own_command || std::ranges::count(other_commands, command) > 0;
  }

  [[nodiscard]] bool counts_in(const Settings& settings) const { return !condition || condition->holds(settings); }

  /// Throws InputError for a number outside the limits. The default always passes, as it may stand for "not given".
  template <typename Number>
  void check_limits(const Number& value) const {
    if constexpr (is_optional<Number>) {
      if (value) check_limits(*value);
    } else if constexpr (std::is_arithmetic_v<Number>) {
      if (range && value != Settings{}.*field) check_range(static_cast<double>(value), name, *range, subject);
    }
  }

  Value Settings::*field;
  const char* name;
  std::vector<Flag<Value>> flags;
  const char* subject = "";
  std::optional<AllowedRange> range;
  void (*check_rule)(const Settings&) = nullptr;
  std::vector<TakenBy> other_commands;
  std::optional<Condition<Settings>> condition;
};

template <typename Plain, typename Record, typename Saved>
struct SavedOption : Plain {
  Saved Record::*saved_field;
};

}  // namespace gridsplit
