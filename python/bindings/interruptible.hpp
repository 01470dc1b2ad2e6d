#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <csignal>

namespace gridsplit::python {

/// While it lives on the main thread, Ctrl-C sets a flag besides reaching Python's own handler.
class InterruptWatch {
 public:
  InterruptWatch() {
    namespace nb = nanobind;
    const auto main_thread =
        nb::cast<unsigned long>(nb::module_::import_("threading").attr("main_thread")().attr("ident"));
    if (main_thread != PyThread_get_thread_ident()) return;
    sigaction(SIGINT, nullptr, &pythons);
    is_watching_ =
        pythons.sa_handler != SIG_IGN && pythons.sa_handler != SIG_DFL && (pythons.sa_flags & SA_SIGINFO) == 0;
    if (!is_watching_) return;
    is_set = false;
    struct sigaction ours = pythons;
    ours.sa_handler = [](int signal) {
      is_set = true;
      pythons.sa_handler(signal);
    };
    sigaction(SIGINT, &ours, nullptr);
  }
  InterruptWatch(const InterruptWatch&) = delete;
  InterruptWatch& operator=(const InterruptWatch&) = delete;
  ~InterruptWatch() {
    if (is_watching_) sigaction(SIGINT, &pythons, nullptr);
  }

  [[nodiscard]] const std::atomic<bool>* flag() const { return is_watching_ ? &is_set : nullptr; }

 private:
  static inline std::atomic<bool> is_set = false;
  static inline struct sigaction pythons {};

  bool is_watching_ = false;
};

/// Makes the call, which takes the flag, without the GIL. Raises KeyboardInterrupt if Ctrl-C ended it.
template <typename Call>
auto interruptibly(Call call) {
  auto result = [&] {
    const InterruptWatch watch;
    const nanobind::gil_scoped_release released;
    return call(watch.flag());
  }();
  if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
  return result;
}

}  // namespace gridsplit::python
