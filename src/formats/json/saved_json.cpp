#include "formats/json/saved_json.hpp"

#include "formats/text/text_file.hpp"

namespace gridsplit {

bool SavedValue::has(const char* key) const {
  if (!value_->is_object()) throw fault("must be an object");
  return value_->contains(key) && !value_->at(key).is_null();
}

SavedValue SavedValue::operator[](const char* key) const {
  std::string path = path_.empty() ? key : path_ + "." + key;
  if (!has(key)) throw InputError(path + " is missing");
  return {value_->at(key), std::move(path)};
}

std::vector<SavedValue> SavedValue::items() const {
  if (!value_->is_array()) throw fault("must be a list");
  std::vector<SavedValue> found;
  for (const Json& item : *value_) found.emplace_back(item, fmt::format("{}[{}]", path_, found.size()));
  return found;
}

double SavedValue::number() const {
  if (!value_->is_number()) throw fault("must be a number");
  return value_->get<double>();
}

std::int64_t SavedValue::whole(std::int64_t most) const {
  if (value_->is_number_unsigned() && value_->get<std::uint64_t>() <= static_cast<std::uint64_t>(most))
    return value_->get<std::int64_t>();
  const double value = value_->is_number_float() ? number() : -1;
  if (value < 0 || value > std::min(static_cast<double>(most), 1e15) || value != std::floor(value)) {
    throw fault(most > std::numeric_limits<int>::max() ? "must be a whole number, from 0 up"
                                                       : fmt::format("must be a whole number from 0 to {}", most));
  }
  return static_cast<std::int64_t>(value);
}

bool SavedValue::truth() const {
  if (!value_->is_boolean()) throw fault("must be true or false");
  return value_->get<bool>();
}

std::string SavedValue::text() const {
  if (value_->is_number()) return std::to_string(whole());  // An id, as pandas writes it: 1 or 1.0.
  if (!value_->is_string()) throw fault("must be a text");
  return value_->get<std::string>();
}

Json parse_saved(const std::string& text, const std::string& file, const std::string& format) {
  constexpr int deepest = 32;
  constexpr int newest_version = 1;
  Json fields;
  try {
    fields = Json::parse(text, [&](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
      if (depth > deepest) throw InputError(file, 0, fmt::format("is nested more than {} deep", deepest));
      return true;
    });
  } catch (const Json::parse_error& error) {
    const std::string cause = error.what();
    throw InputError(file, line_at(text, std::min(error.byte - 1, text.size())),
                     "not valid JSON: " + cause.substr(cause.find(": ") + 2, 200));
  } catch (const Json::out_of_range&) {
    throw InputError(file, 0, "holds a number that is out of range");
  }
  if (!fields.is_object() || fields.value("format", Json()) != format) {
    throw InputError(file, 0, fmt::format(R"(is not a {0} file: it lacks "format": "{0}")", format));
  }
  const Json version = fields.value("version", Json());
  if (!version.is_number() || version < 1) throw InputError(file, 0, "has no version");
  if (version > newest_version) {
    throw InputError(file, 0, fmt::format("has version {}, which needs a later gridsplit", version.dump()));
  }
  return fields;
}

Event saved_event(const SavedValue& value) {
  using enum EventKind;
  Event event{.kind = value["kind"].choice<EventKind>(), .unit = value.text("unit")};
  if (event.kind == trip_branch || event.kind == set_tap || (event.kind <= clear && value.has("from"))) {
    event.branch = {value["from"].whole(), value["to"].whole(), value.text("circuit"),
                    value.has("third") ? value["third"].whole() : 0,
                    value.has("winding") ? static_cast<int>(value["winding"].whole(3)) : 0};
  } else if (event.kind != clear || value.has("bus")) {
    event.bus = value["bus"].whole();
  }
  if (event.kind == shed_load || event.kind == set_generation) event.mw = value["mw"].number();
  if (event.kind == set_voltage) event.vm_pu = value["vm_pu"].number();
  if (event.kind == set_shunt) event.mvar = value["mvar"].number();
  if (event.kind == set_tap) event.tap_ratio = value["tap_ratio"].number();
  event.location = value.number("location", event.location);
  event.resistance_pu = value.number("resistance_pu", 0);
  event.reactance_pu = value.number("reactance_pu", 0);
  return event;
}

}  // namespace gridsplit
