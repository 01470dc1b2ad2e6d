#include "platform/files.hpp"

#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>

#include <cerrno>

#include "platform/windows/win32.hpp"

namespace gridsplit::platform {

// The C library of Windows lacks the mode "x" of fopen().
File open_file(const std::filesystem::path& path, FileMode mode) {
  const int flags = mode == FileMode::read     ? _O_RDONLY
                    : mode == FileMode::create ? _O_WRONLY | _O_CREAT | _O_EXCL
                    : is_device_or_pipe(path)  ? _O_WRONLY
                                               : _O_WRONLY | _O_CREAT | _O_APPEND;
  const int descriptor = _wopen(path.c_str(), flags | _O_BINARY | _O_NOINHERIT, _S_IREAD | _S_IWRITE);
  if (descriptor < 0) {
    const int fault = errno;
    std::error_code ignored;
    errno = std::filesystem::is_directory(path, ignored) ? EISDIR : fault;  // Windows says "Permission denied".
    return nullptr;
  }
  File file(_fdopen(descriptor, mode == FileMode::read ? "rb" : "wb"));
  if (!file) _close(descriptor);
  return file;
}

File create_temporary_file(std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(error);
  std::wstring name(MAX_PATH, L'\0');
  if (error || GetTempFileNameW(folder.c_str(), L"gs", 0, name.data()) == 0) return nullptr;
  path = name.c_str();
  File file = open_file(path, FileMode::append);
  if (!file) DeleteFileW(path.c_str());
  return file;
}

bool is_writable(const std::filesystem::path& path) { return _waccess(path.c_str(), W_OK) == 0; }

// In full, the name of a device or a pipe starts with \\.\ however it was written.
bool is_device_or_pipe(const std::filesystem::path& path) {
  std::wstring full(MAX_PATH, L'\0');
  const DWORD length = GetFullPathNameW(path.c_str(), MAX_PATH, full.data(), nullptr);
  const bool is_on_drive = full[5] == L':';  // As in \\.\C:\grid.m
  return length < MAX_PATH && full.starts_with(LR"(\\.\)") && !is_on_drive;
}

bool is_stream(const std::filesystem::path& path) { return is_device_or_pipe(path); }

// MinGW's std::filesystem does not know links.
std::filesystem::path follow_links(const std::filesystem::path& path, std::error_code& error) {
  const DWORD attributes = GetFileAttributesW(path.c_str());
  if (attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0) {
    const Handle file = own_handle(CreateFileW(path.c_str(), 0, 0, nullptr, OPEN_EXISTING, 0, nullptr));
    std::wstring target(most_path_units, L'\0');
    target.resize(file ? GetFinalPathNameByHandleW(file.get(), target.data(), most_path_units, 0) : 0);
    error.clear();
    if (!target.empty()) return target;
  }
  return std::filesystem::absolute(path, error);
}

// A lock keeps readers out too, so it is put on a byte far beyond the end of any file.
bool try_lock_file(int descriptor) {
  constexpr DWORD offset_high_half = 1 << 30;
  return LockFile(reinterpret_cast<HANDLE>(_get_osfhandle(descriptor)), 0, offset_high_half, 1, 0) != 0;
}

}  // namespace gridsplit::platform
