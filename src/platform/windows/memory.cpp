#include "platform/memory.hpp"

namespace gridsplit::platform {

void prepare_heap() {}

void map_pages(void* /*start*/, std::size_t /*bytes*/) {}

}  // namespace gridsplit::platform
