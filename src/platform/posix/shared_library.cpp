#include "platform/shared_library.hpp"

#include <dlfcn.h>

namespace gridsplit::platform {

void* load_shared_library(const char* name, std::string& cause) {
  void* const library = dlopen(name, RTLD_LAZY | RTLD_LOCAL);
  if (library == nullptr) cause = dlerror();
  return library;
}

void* find_function(void* library, const char* name) { return dlsym(library, name); }

}  // namespace gridsplit::platform
