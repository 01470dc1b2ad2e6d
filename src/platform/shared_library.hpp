#pragma once

#include <string>

// For POSIX only: the program for Windows is one file, with its libraries linked in.

namespace gridsplit::platform {

/// Loads a library for the rest of the run. Null on failure, with the system's words in `cause`.
void* load_shared_library(const char* name, std::string& cause);

/// Null where the library lacks it.
void* find_function(void* library, const char* name);

}  // namespace gridsplit::platform
