#include "formats/tables/graph_reader.hpp"
#include "fuzzing.hpp"

// The input is read as the branch table if it holds "from", and otherwise as the bus table.
void gridsplit::fuzz(std::string_view bytes) {
  const std::string text = fuzzed_text(bytes);
  if (text.find("from") == std::string::npos) {
    require_sound(parse_graph(text, "buses", "from,to\n1,1", "branches").grid);
  } else {
    require_sound(parse_graph("bus,name,gen,load\n1,,5,0\n2,,0,2\n3,East,0,3", "buses", text, "branches").grid);
  }
}
