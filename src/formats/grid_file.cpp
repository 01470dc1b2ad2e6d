#include "formats/matpower_reader.hpp"
#include "formats/raw_reader.hpp"
#include "formats/text_file.hpp"
#include "gridsplit/files.hpp"

namespace gridsplit {

Grid read_grid(const std::filesystem::path& path) {
  const std::string text = read_text(path);
  Grid grid = starts_as_raw(text, 0) ? parse_raw(text, path.string()) : parse_matpower(text, path.string());
  grid.name = path.filename().string();
  return grid;
}

}  // namespace gridsplit
