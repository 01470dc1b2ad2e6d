#pragma once

#include <optional>
#include <string>

namespace gridsplit {

/// Decodes UTF-8, UTF-16 or UTF-32, else Windows-1252, and drops a byte-order mark. Nothing for binary data.
std::optional<std::string> to_utf8(std::string bytes);

}  // namespace gridsplit
