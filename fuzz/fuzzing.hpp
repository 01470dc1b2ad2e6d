#pragma once

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "formats/text/text_file.hpp"
#include "gridsplit/error.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Each target defines this. It may throw an InputError that names its file, and nothing else.
void fuzz(std::string_view bytes);

inline void require(bool holds) {
  if (!holds) std::abort();
}

inline std::string fuzzed_text(std::string_view bytes) { return decode_text(std::string(bytes), "input"); }

/// Aborts if a reader has returned an invalid grid. So does an error from summarise(), as it names no file.
inline void require_sound(const Grid& grid) {
  const GridSummary summary = summarise(grid);
  require(std::isfinite(summary.generation_mw + summary.load_mw) && grid.base_mva > 0);
  for (const Bus& bus : grid.buses) require((bus.number < 0) == bus.is_star_point);
  for (const Branch& branch : grid.branches) {
    require(std::isfinite(branch.resistance_pu) && std::isfinite(branch.reactance_pu) && branch.tap_ratio != 0);
  }
}

}  // namespace gridsplit

// NOLINTNEXTLINE: libFuzzer chooses the name, and each target includes this once.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    gridsplit::fuzz({reinterpret_cast<const char*>(data), size});
  } catch (const gridsplit::InputError& error) {
    gridsplit::require(!error.file().empty() && std::string_view(error.what()).find('\n') == std::string_view::npos);
  }
  return 0;
}
