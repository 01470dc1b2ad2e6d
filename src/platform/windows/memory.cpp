// Both only save time on Linux; Windows is left to its defaults.

#include "platform/heap.hpp"
#include "platform/prefault.hpp"

namespace gridsplit {

void cli::prepare_heap() {}

void populate_pages(void* /*start*/, std::size_t /*bytes*/) {}

}  // namespace gridsplit
