#include "formats/json/events_reader.hpp"
#include "formats/json/saved_json.hpp"
#include "fuzzing.hpp"

// Fuzzes the readers of saved plans and events.
void gridsplit::fuzz(std::string_view bytes) {
  const std::string text = fuzzed_text(bytes);
  if (text.find("gridsplit-events") != std::string::npos) {
    static_cast<void>(parse_events(text, "input"));
  } else {
    static_cast<void>(parse_plan(text, "input", {.buses = {{.number = 1}, {.number = 2}}, .branches = {{0, 1}}}));
  }
}
