#include "fuzzing.hpp"
#include "report/layout/coordinates_reader.hpp"

void gridsplit::fuzz(std::string_view bytes) {
  static const Grid grid{.buses = {{.number = 1},
                                   {.number = 2, .name = "Süd"},
                                   {.number = 3},
                                   {.number = 4, .kind = BusKind::isolated},
                                   {.number = -1, .is_star_point = true}},
                         .branches = {{.from_index = 0, .to_index = 1}, {.from_index = 1, .to_index = 4}}};
  const ReportOptions options{.coordinates = parse_coordinates(fuzzed_text(bytes), "input", grid)};
  const std::string picture = figures(grid, Plan(), options).front().svg;
  require(picture.find("nan") == std::string::npos && picture.find("inf") == std::string::npos);
}
