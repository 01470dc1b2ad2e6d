#include "platform/interrupt.hpp"

#include <csignal>

namespace gridsplit::platform {
namespace {

std::atomic<bool> is_interrupted = false;
struct sigaction host_action {};

}  // namespace

const std::atomic<bool>& catch_interrupt() {
  std::signal(SIGINT, [](int /*signal*/) { is_interrupted = true; });
  return is_interrupted;
}

InterruptWatch::InterruptWatch() {
  sigaction(SIGINT, nullptr, &host_action);
  const bool takes_details = (host_action.sa_flags & SA_SIGINFO) != 0;
  if (takes_details || host_action.sa_handler == SIG_IGN || host_action.sa_handler == SIG_DFL) return;
  is_interrupted = false;
  flag_ = &is_interrupted;
  struct sigaction chained = host_action;
  chained.sa_handler = [](int signal) {
    host_action.sa_handler(signal);  // First, so that the host knows of it once the flag has ended the work.
    is_interrupted = true;
  };
  sigaction(SIGINT, &chained, nullptr);
}

InterruptWatch::~InterruptWatch() {
  if (flag_ != nullptr) sigaction(SIGINT, &host_action, nullptr);
}

}  // namespace gridsplit::platform
