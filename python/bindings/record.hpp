#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "grid/choice_names.hpp"
#include "gridsplit/error.hpp"
#include "options/table.hpp"

namespace gridsplit::python {

namespace nb = nanobind;

template <typename Number, int Dimensions = 1>
using Array = nb::ndarray<nb::numpy, const Number, nb::ndim<Dimensions>>;

/// An array that owns its numbers.
template <typename Number>
Array<Number> to_array(std::vector<Number> numbers) {
  auto* const held = new std::vector<Number>(std::move(numbers));
  return Array<Number>(held->data(), {held->size()},
                       nb::capsule(held, [](void* old) noexcept { delete static_cast<std::vector<Number>*>(old); }));
}

template <typename Value>
inline constexpr bool is_list_of_choices = false;
template <typename Item>
inline constexpr bool is_list_of_choices<std::vector<Item>> = std::is_enum_v<Item>;

/// An enumeration is given as the word that files use for it.
template <typename Value>
Value from_python(nb::handle value, const char* name) {
  if constexpr (std::is_enum_v<Value>) {
    return choice_named<Value>(nb::cast<std::string>(value), name);
  } else if constexpr (is_list_of_choices<Value>) {
    Value choices;
    for (const std::string& word : nb::cast<std::vector<std::string>>(value))
      choices.push_back(choice_named<typename Value::value_type>(word, name));
    return choices;
  } else {
    return nb::cast<Value>(value);
  }
}

/// Runs the conversion of a keyword's value, and raises TypeError with both where the type does not fit.
void naming_a_wrong_type(const std::string& name, nb::handle value, const std::function<void()>& convert);

/// The parts of a record that do not depend on its type.
class Fields {
 public:
  using Setter = std::function<void(void*, nb::handle)>;

  void add(const char* name, Setter setter) { setters_.emplace_back(name, std::move(setter)); }
  void fill(void* record, const nb::dict& values, const char* type) const;
  [[nodiscard]] nb::dict to_dict(nb::handle record) const;
  [[nodiscard]] std::string describe(nb::handle record, const char* type) const;

 private:
  std::vector<std::pair<std::string, Setter>> setters_;
};

/// Binds a plain struct as an unchangeable Python value. It is made from keywords and pickled by its fields' names, so
/// that a pickle outlives new fields.
template <typename Type>
class Record {
 public:
  template <typename... Extras>
  Record(nb::module_& module, const char* name, const char* doc, const Extras&... extras)
      : type(module, name, doc, extras...) {
    const auto make = [fields = fields_, name](Type* place, const nb::dict& values) {
      Type record{};
      fields->fill(&record, values, name);
      new (place) Type(std::move(record));
    };
    const auto to_dict = [fields = fields_](nb::handle self) { return fields->to_dict(self); };
    type.def(
        "__init__", [make](Type* place, const nb::kwargs& fields) { make(place, fields); },
        nb::sig("def __init__(self, **fields: object) -> None"));
    type.def("__setstate__", make, nb::sig("def __setstate__(self, state: dict[str, object], /) -> None"));
    type.def("__getstate__", to_dict, nb::sig("def __getstate__(self) -> dict[str, object]"));
    type.def("to_dict", to_dict, nb::sig("def to_dict(self) -> dict[str, typing.Any]"));
    type.def("__repr__", [fields = fields_, name](nb::handle self) { return fields->describe(self, name); });
  }

  template <typename Value>
  Record& field(const char* name, Value Type::*member) {
    if constexpr (std::is_same_v<Value, std::vector<double>> || std::is_same_v<Value, std::vector<int>>) {
      type.def_prop_ro(name, [member](const Type& self) {
        return Array<typename Value::value_type>((self.*member).data(), {(self.*member).size()});
      });
    } else if constexpr (std::is_enum_v<Value>) {
      type.def_prop_ro(name, [member](const Type& self) { return name_of(self.*member); });
    } else if constexpr (is_list_of_choices<Value>) {
      type.def_prop_ro(name, [member](const Type& self) {
        std::vector<std::string> words;
        for (const auto choice : self.*member) words.emplace_back(name_of(choice));
        return words;
      });
    } else {
      type.def_ro(name, member);
    }
    return set_by(name,
                  [member, name](Type& self, nb::handle value) { self.*member = from_python<Value>(value, name); });
  }

  /// A field for each option of this type's table.
  Record& options() {
    for_each_option<Type>([&](const auto& option) { field(option.name, option.field); });
    return *this;
  }

  /// A field for each option of the table that is saved in this type.
  template <typename Settings>
  Record& saved_options() {
    for_each_saved_option<Settings>([&](const auto& option) { field(option.name, option.saved_field); });
    return *this;
  }

  template <typename Set>
  Record& set_by(const char* name, Set set) {
    fields_->add(name, [set](void* self, nb::handle value) { set(*static_cast<Type*>(self), value); });
    return *this;
  }

  nb::class_<Type> type;

 private:
  std::shared_ptr<Fields> fields_ = std::make_shared<Fields>();
};

void bind_grid(nb::module_& module);
void bind_plans(nb::module_& module);
void bind_dynamics(nb::module_& module);
void bind_decider(nb::module_& module);
void bind_calls(nb::module_& module);

}  // namespace gridsplit::python
