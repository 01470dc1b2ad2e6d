#pragma once

#include <span>

#include "gridsplit/defence.hpp"
#include "options/table.hpp"
#include "record.hpp"

namespace gridsplit::python {

/// A Python call's **keywords.
using Given = nb::typed<nb::mapping, nb::str, nb::object>;

/// Those keywords of `defend` that a Decider does not take: they concern the simulated grid, or hindsight.
inline constexpr std::array<std::string_view, 7> keywords_of_defend_alone = {
    "until_s", "step_s", "record_voltages", "online", "frames_per_s", "time_limit_s", "threads"};

/// The keywords of one Python call, to be shared out among the library's structs of options by their tables.
class Keywords {
 public:
  /// The grid gives a meaning to the names of branches.
  Keywords(const Given& given, const Grid& grid) : given_(given), grid_(grid) {}

  /// Sets the fields for which there are keywords, and returns those keywords.
  template <typename Settings>
  std::set<std::string> fill(Settings& settings, TakenBy command = TakenBy::own_command) {
    std::set<std::string> names;
    for_each_option<Settings>(
        [&](const auto& option) {
          if (!given_.contains(option.name)) return;
          names.insert(option.name);
          const nb::object value = given_[option.name];
          naming_a_wrong_type(option.name, value, [&] { convert(value, option.name, settings.*option.field); });
        },
        command);
    impose_conditions(settings, names, Spelling::keyword);
    used_.insert(names.begin(), names.end());
    return names;
  }

  /// Raises TypeError for a keyword that no struct took, or that is among those without an effect on this call.
  void refuse_unused(std::span<const std::string_view> without_effect = {}) const;

 private:
  template <typename Value>
  static void convert(nb::handle given, const char* name, Value& value) {
    value = from_python<Value>(given, name);
  }
  static void convert(nb::handle given, const char* name, Weights& weights);
  static void convert(nb::handle given, const char* name, std::optional<Protection>& protection);
  static void convert(nb::handle given, const char* name, std::vector<Remedy>& remedies);
  void convert(nb::handle given, const char* name, std::vector<BranchName>& branches) const;

  const Given& given_;
  const Grid& grid_;
  std::set<std::string> used_;
};

/// For a call whose keywords all belong to one struct.
template <typename Settings>
Settings settings_from(const Given& given, const Grid& grid) {
  Settings settings;
  Keywords keywords(given, grid);
  keywords.fill(settings);
  keywords.refuse_unused();
  return settings;
}

void bind_keywords(nb::module_& module);

}  // namespace gridsplit::python
