// Tells the library where CMake knows the program gridsplit to be, which unpacks MAT files for it. The library holds
// this function with the path in its own build; a program built with CMake links its own copy, which takes precedence.

namespace gridsplit::platform {

const char* configured_worker_path() { return GRIDSPLIT_WORKER_PATH; }

}  // namespace gridsplit::platform
