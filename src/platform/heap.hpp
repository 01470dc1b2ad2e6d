#pragma once

namespace gridsplit::cli {

/// Page faults would take a third of a short run. So the heap starts with huge pages, where the system offers them, and
/// keeps freed memory: the search then works in the pages that reading the file has faulted in.
void prepare_heap();

}  // namespace gridsplit::cli
