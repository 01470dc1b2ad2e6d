#include <algorithm>

#include "formats/text/text_file.hpp"
#include "keywords.hpp"
#include "platform/interrupt_scope.hpp"
#include "record.hpp"

namespace gridsplit::python {

void naming_a_wrong_type(const std::string& name, nb::handle value, const std::function<void()>& convert) {
  constexpr std::size_t most_letters_shown = 80;
  try {
    convert();
  } catch (const nb::cast_error&) {
    const std::string shown = std::string(nb::repr(value).c_str()).substr(0, most_letters_shown);
    throw nb::type_error((name + " cannot be " + shown).c_str());
  }
}

void Fields::fill(void* record, const nb::dict& values, const char* type) const {
  for (const auto& [key, value] : values) {
    const auto name = nb::cast<std::string>(key);
    const auto setter = std::ranges::find(setters_, name, &std::pair<std::string, Setter>::first);
    if (setter == setters_.end()) throw nb::type_error((std::string(type) + " has no '" + name + "'").c_str());
    const nb::handle given = value;  // A lambda cannot capture a structured binding in clang 14.
    naming_a_wrong_type(name, given, [&] { setter->second(record, given); });
  }
}

nb::dict Fields::to_dict(nb::handle record) const {
  nb::dict values;
  for (const auto& [name, setter] : setters_) values[name.c_str()] = record.attr(name.c_str());
  return values;
}

std::string Fields::describe(nb::handle record, const char* type) const {
  constexpr std::size_t most_items_shown = 3;
  std::string text;
  for (const auto& [name, setter] : setters_) {
    const nb::object value = record.attr(name.c_str());
    const bool is_long =
        !nb::isinstance<nb::str>(value) && nb::hasattr(value, "__len__") && nb::len(value) > most_items_shown;
    text += (text.empty() ? "" : ", ") + name + "=" +
            (is_long ? "<" + std::to_string(nb::len(value)) + " items>" : nb::repr(value).c_str());
  }
  return std::string(type) + "(" + text + ")";
}

namespace {

void raise_in_python(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const platform::Interrupted&) {
    if (PyErr_CheckSignals() == 0) PyErr_SetNone(PyExc_KeyboardInterrupt);
  } catch (const InputError& error) {
    if (PyErr_CheckSignals() != 0) return;  // Ctrl-C makes a read from a pipe fail.
    const nb::object type = nb::module_::import_("gridsplit._errors").attr("InputError");
    const auto text = [](const std::string& bytes) {
      return nb::steal(PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace"));
    };
    PyErr_SetObject(type.ptr(), type(text(error.what()), text(error.file()), error.line()).ptr());
  }
}

}  // namespace
}  // namespace gridsplit::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace gridsplit::python;
  nb::register_exception_translator(raise_in_python);
  module.attr("version") = GRIDSPLIT_VERSION;
  module.def("check_writable", gridsplit::check_writable);
  bind_grid(module);
  bind_plans(module);
  bind_dynamics(module);
  bind_decider(module);
  bind_keywords(module);
  bind_calls(module);
}
