#include "formats/psse/raw_reader.hpp"
#include "fuzzing.hpp"

void gridsplit::fuzz(std::string_view bytes) { require_sound(parse_raw(fuzzed_text(bytes), "input")); }
