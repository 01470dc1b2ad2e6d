#include "platform/memory.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace gridsplit::platform {
namespace {

[[maybe_unused]] constexpr std::size_t huge_page_bytes = 2 << 20;

}  // namespace

void prepare_heap() {
#ifdef __GLIBC__
  constexpr int most_kept_bytes = 32 << 20;  // The highest threshold that glibc accepts.
  mallopt(M_MMAP_THRESHOLD, most_kept_bytes);
  mallopt(M_TRIM_THRESHOLD, most_kept_bytes);
  constexpr std::size_t advised_bytes = most_kept_bytes - 2 * huge_page_bytes;
  void* const start = std::aligned_alloc(huge_page_bytes, advised_bytes);
  if (start != nullptr) madvise(start, advised_bytes, MADV_HUGEPAGE);
  std::free(start);
#endif
}

void map_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t page_bytes = 4096;
  constexpr std::size_t least_pages = 16;  // Fewer are not worth a system call.
  if (bytes < least_pages * page_bytes) return;
  char* const first_page =
      static_cast<char*>(start) + (page_bytes - reinterpret_cast<std::uintptr_t>(start) % page_bytes);
  const std::size_t length = (bytes / page_bytes - 1) * page_bytes;
  if (length >= huge_page_bytes) madvise(first_page, length, MADV_HUGEPAGE);
  madvise(first_page, length, MADV_POPULATE_WRITE);
#endif
}

}  // namespace gridsplit::platform
