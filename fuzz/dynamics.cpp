#include "dynamics/engine/fleet.hpp"
#include "formats/dynamics_reader.hpp"
#include "fuzzing.hpp"

// Fuzzes the readers of DYR files and machine tables, and the models' checks of their parameters.
void gridsplit::fuzz(std::string_view bytes) {
  const Grid grid{.buses = {{.number = 1}, {.number = 2}},
                  .units = {{.bus_index = 0}, {.bus_index = 1}, {.bus_index = 1, .id = "2"}}};
  Fleet fleet = assemble_fleet(grid, parse_dynamics(fuzzed_text(bytes), "input"), true);
  for (Generator& generator : fleet.generators) {
    generator.start(1, 0, {0.8, 0.2}, 100, 60);
    generator.advance_controllers(1e-4);
  }
}
