#pragma once

#include <cstddef>

// Linux maps a new page of memory when it is first written to, and a short run spends much of its time on that. These
// calls have the pages mapped in larger pieces. docs/benchmarks.md shows what each saves. On Windows they do nothing.

namespace gridsplit::platform {

/// Starts the heap on huge pages, and keeps freed memory, so that the search reuses the pages that reading the file
/// has mapped. It affects the whole process, so only a main() may call it.
void prepare_heap();

/// Maps all the pages of this memory in one call.
void map_pages(void* start, std::size_t bytes);

/// The benchmark clears this, to measure reading without map_pages().
inline bool maps_pages_ahead = true;

/// Reserves room that is about to be filled, with its pages mapped.
template <typename Container>
void reserve_to_fill(Container& container, std::size_t size) {
  container.reserve(size);
  if (maps_pages_ahead) map_pages(container.data(), size * sizeof(typename Container::value_type));
}

}  // namespace gridsplit::platform
