#pragma once

#include <functional>
#include <optional>
#include <string>

namespace gridsplit {

/// Does the work in a silent child process with bounded time and memory, and returns its result. Nothing if it crashed,
/// threw or ran out of either. Throws InputError where no process can be started.
std::optional<std::string> run_in_child(const std::function<std::string()>& work, std::size_t most_seconds,
                                        std::size_t most_bytes);

}  // namespace gridsplit
