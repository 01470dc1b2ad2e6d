#include "formats/grid_file.hpp"

#include "formats/cdf/cdf_reader.hpp"
#include "formats/limits.hpp"
#include "formats/matpower/mat_reader.hpp"
#include "formats/matpower/matpower_reader.hpp"
#include "formats/psse/raw_reader.hpp"
#include "formats/text/text_file.hpp"
#include "gridsplit/files.hpp"

namespace gridsplit {

// The surest signs come first: a title may hold any words.
Grid parse_grid(std::string_view text, const std::string& file) {
  if (starts_as_cdf(text)) return parse_cdf(text, file);
  if (starts_as_raw(text, 0)) return parse_raw(text, file);
  if (looks_like_matpower(text)) return parse_matpower(text, file);
  if (starts_as_raw(text, max_title_lines)) return parse_raw(text, file);
  if (text.find_first_not_of(" \t\n") == std::string_view::npos) throw InputError(file, 0, "is empty");
  throw InputError(
      file, 0, "is not a MATPOWER case, a PSS/E RAW file or an IEEE CDF file; tables go with --buses and --branches");
}

Grid read_grid(const std::filesystem::path& path) {
  std::string bytes = read_bytes(path);
  Grid grid = starts_as_mat(bytes) ? read_mat(path, std::move(bytes))
                                   : parse_grid(decode_text(std::move(bytes), path.string()), path.string());
  grid.name = path.filename().string();
  return grid;
}

}  // namespace gridsplit
