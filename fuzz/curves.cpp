#include "formats/dynamics_reader.hpp"
#include "fuzzing.hpp"
#include "gridsplit/coherency.hpp"

void gridsplit::fuzz(std::string_view bytes) {
  static_cast<void>(groups_from_curves(parse_curves(fuzzed_text(bytes), "input")));
}
