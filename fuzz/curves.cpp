#include "formats/tables/curves_reader.hpp"
#include "fuzzing.hpp"
#include "gridsplit/coherency.hpp"

void gridsplit::fuzz(std::string_view bytes) {
  const Curves curves = parse_curves(fuzzed_text(bytes), "input");
  try {
    static_cast<void>(groups_from_curves(curves));
  } catch (const InputError& error) {
    require(error.file().empty());  // Grouping may refuse valid curves, and its errors name no file.
  }
}
