#pragma once

#include <cstddef>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#endif

namespace gridsplit::cli {

/// Page faults would take a third of a short run. So the heap starts with huge pages, where the system offers them, and
/// keeps freed memory: the search then works in the pages that reading the file has faulted in.
inline void prepare_heap() {
#ifdef __GLIBC__
  constexpr int most_kept_bytes = 32 << 20;
  constexpr std::size_t huge_page_bytes = 2 << 20;
  mallopt(M_MMAP_THRESHOLD, most_kept_bytes);
  mallopt(M_TRIM_THRESHOLD, most_kept_bytes);
  constexpr std::size_t advised_bytes = most_kept_bytes - 2 * huge_page_bytes;
  void* const start = std::aligned_alloc(huge_page_bytes, advised_bytes);
  if (start != nullptr) madvise(start, advised_bytes, MADV_HUGEPAGE);
  std::free(start);
#endif
}

}  // namespace gridsplit::cli
