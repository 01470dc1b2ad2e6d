// As in the product, libmatio runs in a worker: the gridsplit that is built beside this program. Its crashes are no
// findings, and its coverage does not guide the fuzzer. What is tested is that the caller survives any file and reply.

#include "formats/matpower/mat_reader.hpp"
#include "fuzzing.hpp"

void gridsplit::fuzz(std::string_view bytes) {
  if (starts_as_mat(bytes)) require_sound(read_mat("/no/such/input", std::string(bytes)));
}
