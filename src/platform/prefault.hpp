#pragma once

#include <sys/mman.h>

#include <cstdint>

namespace gridsplit {

/// Reserves room that is about to be filled. Taking its pages one fault at a time costs as much as the parsing, so
/// they are asked for at once, where the system allows.
template <typename Container>
void reserve_to_fill(Container& container, std::size_t size) {
  container.reserve(size);
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t page_bytes = 4096;
  constexpr std::size_t huge_page_bytes = 2 << 20;
  const std::size_t bytes = size * sizeof(typename Container::value_type);
  if (bytes < 16 * page_bytes) return;
  char* const data = reinterpret_cast<char*>(container.data());
  char* const first_page = data + (page_bytes - reinterpret_cast<std::uintptr_t>(data) % page_bytes);
  const std::size_t length = (bytes / page_bytes - 1) * page_bytes;
  if (length >= huge_page_bytes) madvise(first_page, length, MADV_HUGEPAGE);
  madvise(first_page, length, MADV_POPULATE_WRITE);
#endif
}

}  // namespace gridsplit
