#include "formats/matpower/matio_library.hpp"

#include <dlfcn.h>

#include <string>

#include "gridsplit/error.hpp"

namespace gridsplit {
namespace {

// By its versioned name along the loader's path, which takes in our own RUNPATH; else where the build found it.
void* open_matio() {
  for (const char* name : {GRIDSPLIT_MATIO_NAME, GRIDSPLIT_MATIO_PATH}) {
    if (void* const library = dlopen(name, RTLD_LAZY | RTLD_LOCAL)) return library;
  }
  throw InputError(std::string("MAT files need the library " GRIDSPLIT_MATIO_NAME ": ") + dlerror());
}

Matio bind_matio() {
  void* const library = open_matio();
  const auto bind = [&]<typename Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(dlsym(library, name));
    if (function == nullptr) throw InputError(std::string(GRIDSPLIT_MATIO_NAME " lacks ") + name);
  };
  Matio functions{};
  bind(functions.set_log, "Mat_LogInitFunc");
  bind(functions.open, "Mat_Open");
  bind(functions.read_next_header, "Mat_VarReadNextInfo");
  bind(functions.read_variable, "Mat_VarRead");
  bind(functions.field, "Mat_VarGetStructFieldByName");
  bind(functions.cell, "Mat_VarGetCell");
  return functions;
}

}  // namespace

const Matio& matio() {
  static const Matio functions = bind_matio();
  return functions;
}

}  // namespace gridsplit
