#include "formats/grid_file.hpp"

#include <array>

#include "formats/cdf/cdf_reader.hpp"
#include "formats/matpower/mat_reader.hpp"
#include "formats/matpower/matpower_reader.hpp"
#include "formats/psse/raw_reader.hpp"
#include "formats/text/text_file.hpp"
#include "gridsplit/files.hpp"

namespace gridsplit {
namespace {

struct TextGridFormat {
  bool (*recognises)(std::string_view text);
  Grid (*parse)(std::string_view text, const std::string& file);
};

// The first format that recognises a file reads it. The strictest tests come first, because a title may hold any words.
constexpr std::array text_grid_formats = {
    TextGridFormat{starts_as_cdf, parse_cdf},
    TextGridFormat{starts_as_raw, parse_raw},
    TextGridFormat{looks_like_matpower, parse_matpower},
    TextGridFormat{starts_as_raw_below_title, parse_raw},
};

// Both texts name every format of the list.
constexpr const char* grid_formats_help = "A PSS/E RAW, MATPOWER (.m, .mat) or IEEE CDF file";
constexpr const char* unknown_grid_format =
    "is not a MATPOWER case, a PSS/E RAW file or an IEEE CDF file; tables go with --buses and --branches";

}  // namespace

std::string grid_file_help() { return grid_formats_help; }

Grid parse_grid(std::string_view text, const std::string& file) {
  for (const TextGridFormat& format : text_grid_formats) {
    if (format.recognises(text)) return format.parse(text, file);
  }
  if (text.find_first_not_of(" \t\n") == std::string_view::npos) throw InputError(file, 0, "is empty");
  throw InputError(file, 0, unknown_grid_format);
}

Grid read_grid(const std::filesystem::path& path) {
  std::string bytes = read_bytes(path);
  Grid grid = starts_as_mat(bytes) ? read_mat(path, std::move(bytes))
                                   : parse_grid(decode_text(std::move(bytes), path.string()), path.string());
  grid.name = path.filename().string();
  return grid;
}

}  // namespace gridsplit
