#include "platform/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <string>

namespace gridsplit::platform {

File open_file(const std::filesystem::path& path, FileMode mode) {
  return File(std::fopen(path.c_str(), mode == FileMode::read ? "rbe" : mode == FileMode::append ? "abe" : "wbxe"));
}

File create_temporary_file(std::filesystem::path& path) {
  std::error_code error;
  std::string name = std::filesystem::temp_directory_path(error) / "gridsplit-XXXXXX";
  const int descriptor = error ? -1 : mkostemp(name.data(), O_CLOEXEC);
  if (descriptor < 0) return nullptr;
  path = name;
  File file(fdopen(descriptor, "wb"));
  if (!file) {
    close(descriptor);
    unlink(name.c_str());
  }
  return file;
}

bool is_writable(const std::filesystem::path& path) { return access(path.c_str(), W_OK) == 0; }

bool is_device_or_pipe(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_other(path, ignored);
}

bool is_stream(const std::filesystem::path& path) {
  return is_device_or_pipe(path) || path.parent_path() == "/dev" || path.parent_path() == "/dev/fd";
}

std::filesystem::path follow_links(const std::filesystem::path& path, std::error_code& error) {
  return std::filesystem::weakly_canonical(path, error);
}

// Unlike a lock by flock(), this kind does not pass to child processes, which may outlive their parent.
bool try_lock_file(int descriptor) {
  struct flock whole_file {};
  whole_file.l_type = F_WRLCK;
  whole_file.l_whence = SEEK_SET;
  return fcntl(descriptor, F_SETLK, &whole_file) == 0;
}

}  // namespace gridsplit::platform
