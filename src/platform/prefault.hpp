#pragma once

#include <cstddef>

namespace gridsplit {

/// Asks for all the pages of this memory at once, where the system allows.
void populate_pages(void* start, std::size_t bytes);

/// Reserves room that is about to be filled. Taking its pages one fault at a time costs as much as the parsing.
template <typename Container>
void reserve_to_fill(Container& container, std::size_t size) {
  container.reserve(size);
  populate_pages(container.data(), size * sizeof(typename Container::value_type));
}

}  // namespace gridsplit
