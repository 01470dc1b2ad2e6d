#include "gridsplit/error.hpp"

namespace gridsplit {

InputError::InputError(const std::string& cause) : std::runtime_error(cause) {}

InputError::InputError(const std::string& file, int line, const std::string& cause)
    : std::runtime_error(file + (line > 0 ? ":" + std::to_string(line) : "") + ": " + cause),
      file_(file),
      line_(line) {}

}  // namespace gridsplit
