#pragma once

#include "formats/json/json.hpp"
#include "formats/json/saved_json.hpp"
#include "options/table.hpp"

namespace gridsplit {

// The options that a plan keeps, to and from JSON. Their keys are the names in the option tables.

Json option_json(const Weights& weights);
Json option_json(const std::map<BusNumber, double>& priorities);

template <typename Value>
Json option_json(const Value& value) {
  if constexpr (is_optional<Value>) {
    return value ? option_json(*value) : Json();
  } else if constexpr (std::is_enum_v<Value>) {
    return name_of(value);
  } else {
    return value;
  }
}

void read_option(const SavedValue& saved, Weights& weights);
void read_option(const SavedValue& saved, std::map<BusNumber, double>& priorities);

template <typename Value>
void read_option(const SavedValue& saved, Value& value) {
  if constexpr (is_optional<Value>) {
    read_option(saved, value.emplace());
  } else if constexpr (std::is_enum_v<Value>) {
    value = saved.choice<Value>();
  } else if constexpr (std::is_same_v<Value, bool>) {
    value = saved.truth();
  } else if constexpr (std::is_same_v<Value, std::uint64_t>) {
    if (!saved.json().is_number_unsigned()) throw saved.fault("must be a whole number");
    value = saved.json().get<std::uint64_t>();
  } else if constexpr (std::is_integral_v<Value>) {
    value = static_cast<Value>(saved.whole(std::numeric_limits<Value>::max()));
  } else if constexpr (std::is_floating_point_v<Value>) {
    value = saved.number();
  } else {
    value = saved.text();
  }
}

/// An option that the file lacks keeps its value, so that a plan saved before the option existed still opens.
template <typename AnyOption, typename Value>
void read_option_if_present(const SavedValue& fields, const AnyOption& option, Value& value) {
  if (!fields.has(option.name)) return;
  read_option(fields[option.name], value);
  option.check_limits(value);
}

template <typename Settings, typename Record>
Json recorded_options_json(const Record& record) {
  Json fields = Json::object();
  for_each_saved_option<Settings>(
      [&](const auto& option) { fields[option.name] = option_json(record.*option.saved_field); });
  return fields;
}

template <typename Settings, typename Record>
void read_recorded_options(const SavedValue& fields, Record& record) {
  record_options(Settings{}, record);
  for_each_saved_option<Settings>(
      [&](const auto& option) { read_option_if_present(fields, option, record.*option.saved_field); });
}

}  // namespace gridsplit
