// libmatio runs in a child process, as in the product, so its coverage does not guide the fuzzer.

#include "formats/matpower/mat_reader.hpp"
#include "fuzzing.hpp"

void gridsplit::fuzz(std::string_view bytes) {
  if (starts_as_mat(bytes)) require_sound(read_mat("/no/such/input", std::string(bytes)));
}
