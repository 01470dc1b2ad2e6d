// Throughout gridsplit, a file name in a std::string is UTF-8. MinGW's g++ 12 agrees in path::string(), but when it
// makes a path of a string, it takes each byte for a letter. It does so in std::codecvt<wchar_t, char>::do_in, and the
// linker puts the function below in that one's place (see cmake/platform.cmake). So no conversion in the code can get
// it wrong.

#ifdef __MINGW32__

#include <locale>

#include "platform/windows/win32.hpp"

namespace gridsplit::platform {

std::codecvt_base::result widen_utf8(const void* facet, std::mbstate_t& state, const char* from, const char* from_end,
                                     const char*& from_next, wchar_t* to, wchar_t* to_end,
                                     wchar_t*& to_next) asm("__wrap__ZNKSt7codecvtIwciE5do_inERiPKcS3_RS3_PwS5_RS5_");

// A path is converted whole, into ample room.
std::codecvt_base::result widen_utf8(const void* /*facet*/, std::mbstate_t& /*state*/, const char* from,
                                     const char* from_end, const char*& from_next, wchar_t* to, wchar_t* to_end,
                                     wchar_t*& to_next) {
  const std::wstring wide = utf16_of({from, from_end});
  const bool fits = std::ssize(wide) <= to_end - to;
  from_next = fits ? from_end : from;
  to_next = fits ? to + wide.copy(to, wide.size()) : to;
  return fits ? std::codecvt_base::ok : std::codecvt_base::error;
}

}  // namespace gridsplit::platform

#endif
