#include "formats/matpower/matpower_reader.hpp"
#include "fuzzing.hpp"

void gridsplit::fuzz(std::string_view bytes) { require_sound(parse_matpower(fuzzed_text(bytes), "input")); }
