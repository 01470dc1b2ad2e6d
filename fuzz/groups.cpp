#include "formats/tables/groups_reader.hpp"
#include "fuzzing.hpp"
#include "grid/validation.hpp"

void gridsplit::fuzz(std::string_view bytes) {
  static const Grid grid{.buses = {{.number = 1, .name = "3"},
                                   {.number = 2, .name = "KINGS' LYNN"},
                                   {.number = 3, .name = "twin"},
                                   {.number = 4, .name = "Süd"},
                                   {.number = 5, .kind = BusKind::isolated, .name = "Twin"},
                                   {.number = -1, .is_star_point = true}}};
  for (const std::vector<BusIndex>& group : resolve_groups(grid, parse_groups(fuzzed_text(bytes), "input", grid))) {
    for (const BusIndex bus : group) require(!grid.buses[bus].is_star_point);
  }
}
