#include "platform/console.hpp"

#include <fcntl.h>
#include <io.h>

#include <algorithm>
#include <cstdio>

#include "platform/windows/win32.hpp"
// This one needs windows.h before it.
#include <shellapi.h>

namespace gridsplit::platform {
namespace {

// Older consoles refuse a write that does not fit their buffer of 64 KB.
constexpr std::size_t most_units_per_write = 8192;

// _isatty() would take the device NUL for a console too.
bool is_console(HANDLE handle) {
  DWORD mode = 0;
  return GetConsoleMode(handle, &mode) != 0;
}

// A console takes bytes to be in its own code page, so it is given UTF-16.
bool write_to_console(HANDLE console, std::wstring_view text) {
  for (DWORD written = 0; !text.empty(); text.remove_prefix(written)) {
    auto count = static_cast<DWORD>(std::min(text.size(), most_units_per_write));
    if (count < text.size() && IS_HIGH_SURROGATE(text[count - 1])) --count;
    if (WriteConsoleW(console, text.data(), count, &written, nullptr) == 0) return false;
  }
  return true;
}

bool write_to_file(HANDLE file, std::string_view bytes) {
  for (DWORD written = 0; !bytes.empty(); bytes.remove_prefix(written)) {
    const auto count = static_cast<DWORD>(std::min(bytes.size(), most_units_per_write));
    if (WriteFile(file, bytes.data(), count, &written, nullptr) == 0) return false;
  }
  return true;
}

}  // namespace

PrintResult print(Stream stream, std::string_view text) {
  std::fflush(stream == Stream::output ? stdout : stderr);  // What the C library still holds was written earlier.
  const HANDLE handle = GetStdHandle(stream == Stream::output ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
  if (is_console(handle) ? write_to_console(handle, utf16_of(text)) : write_to_file(handle, text)) {
    return PrintResult::printed;
  }
  const DWORD fault = GetLastError();
  const bool is_pipe_closed = fault == ERROR_NO_DATA || fault == ERROR_BROKEN_PIPE || fault == ERROR_PIPE_NOT_CONNECTED;
  return is_pipe_closed ? PrintResult::reader_left : PrintResult::failed;
}

bool is_error_stream_terminal() { return is_console(GetStdHandle(STD_ERROR_HANDLE)); }

void prepare_standard_streams() {
  for (std::FILE* const file : {stdout, stderr}) _setmode(_fileno(file), _O_BINARY);
}

// Those of main() have lost every letter that the system's code page lacks.
std::vector<std::string> utf8_arguments(int /*count*/, const char* const* /*arguments*/) {
  int count = 0;
  wchar_t** const wide = CommandLineToArgvW(GetCommandLineW(), &count);
  if (wide == nullptr) throw std::bad_alloc();
  std::vector<std::string> arguments(count);
  std::transform(wide, wide + count, arguments.begin(), utf8_of);
  LocalFree(wide);
  return arguments;
}

}  // namespace gridsplit::platform
