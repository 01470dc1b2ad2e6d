#include "formats/matpower_reader.hpp"
#include "formats/text_file.hpp"
#include "gridsplit/files.hpp"

namespace gridsplit {

Grid read_grid(const std::filesystem::path& path) {
  Grid grid = parse_matpower(read_text(path), path.string());
  grid.name = path.filename().string();
  return grid;
}

}  // namespace gridsplit
