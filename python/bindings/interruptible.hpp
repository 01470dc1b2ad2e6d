#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <optional>

#include "platform/interrupt.hpp"

namespace gridsplit::python {

/// Python handles Ctrl-C on its main thread only.
inline bool is_main_thread() {
  const nanobind::object main_thread = nanobind::module_::import_("threading").attr("main_thread")();
  return nanobind::cast<unsigned long>(main_thread.attr("ident")) == PyThread_get_thread_ident();
}

/// Makes the call without the GIL, passing it a flag that Ctrl-C sets, or null. Raises KeyboardInterrupt after Ctrl-C.
template <typename Call>
auto interruptibly(Call call) {
  auto result = [&] {
    std::optional<platform::InterruptWatch> watch;
    if (is_main_thread()) watch.emplace();
    const nanobind::gil_scoped_release released;
    return call(watch ? watch->flag() : nullptr);
  }();
  if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
  return result;
}

}  // namespace gridsplit::python
