#include "formats/dynamics_reader.hpp"

#include "formats/tables/machine_table.hpp"
#include "formats/text/text_file.hpp"

namespace gridsplit {

Dynamics parse_dynamics(std::string_view text, const std::string& file) {
  if (std::optional<Dynamics> machines = parse_machine_table(text, file)) return std::move(*machines);
  return parse_dyr(text, file);
}

Dynamics read_dynamics(const std::filesystem::path& path) { return parse_dynamics(read_text(path), path.string()); }

}  // namespace gridsplit
