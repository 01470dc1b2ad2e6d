#include "formats/cdf/cdf_reader.hpp"
#include "fuzzing.hpp"

void gridsplit::fuzz(std::string_view bytes) { require_sound(parse_cdf(fuzzed_text(bytes), "input")); }
