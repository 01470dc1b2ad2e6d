// Reads fixed and switched shunts. The fallback of an omitted field is PSS/E's default.

#include <fmt/format.h>

#include "formats/device_settings.hpp"
#include "formats/limits.hpp"
#include "formats/psse/raw_parser.hpp"
#include "formats/text/number_text.hpp"
#include "grid/validation.hpp"

namespace gridsplit {
namespace {

constexpr int max_shunt_blocks = 8;
constexpr int continuous_shunt_mode = 2;

// Revision 29 puts RMIDNT before BINIT, 30 RMPCT, 32 ADJM and STAT, and 35 an ID and NREG.
std::size_t initial_susceptance_field(const RawParser& raw) {
  if (raw.revision >= 30) return raw.revision >= 35 ? 11 : raw.revision >= 32 ? 9 : 7;
  // Programs differ on when RMIDNT came, so the record itself decides.
  if (raw.is_quoted(6)) return 7;
  return raw.is_quoted(5) || (raw.revision == 29 && !raw.is_number(5)) ? 6 : 5;
}

// The blocks follow BINIT. Revision 35 gives each a status, and 36 puts a name before them. No power flow depends on
// them, so damaged ones do not make the file unreadable: there are then none.
std::vector<ShuntBlock> read_shunt_blocks(const RawParser& raw, std::size_t setting_field) {
  const bool has_statuses = raw.revision >= 35;
  std::size_t field = setting_field + 1;
  if (raw.revision >= 36 || (has_statuses && raw.has(field) && !raw.is_number(field))) ++field;
  const auto number = [&](double fallback) {
    const std::size_t here = field++;
    return raw.has(here) ? raw.optional_number(here, NAN) : fallback;
  };
  std::vector<ShuntBlock> blocks;
  for (int block = 0; block < max_shunt_blocks; ++block) {
    const double status = has_statuses ? number(1) : 1;
    const double steps = number(0);
    const double step_mvar = number(0);
    if (steps == 0 || step_mvar == 0) break;
    if (!is_whole(status, 0, 1) || !is_whole(steps, 1, max_shunt_steps) ||
        !plausible_injection(max_shunt_blocks * steps * step_mvar))
      return {};
    if (status == 1) blocks.push_back({static_cast<int>(steps), step_mvar});
  }
  return blocks;
}

// Before revision 35 a switched shunt has no id, so those of a bus are counted.
std::string switched_shunt_id(RawParser& raw, BusIndex bus) {
  const std::string given = raw.revision >= 35 ? raw.text(1, "1") : "";
  const int count = ++raw.switched_shunt_counts[{bus, given}];
  if (given.empty()) return std::to_string(count);
  return count == 1 ? given : fmt::format("{} ({})", given, count);
}

}  // namespace

void read_raw_fixed_shunt(RawParser& raw) {
  Bus& bus = raw.grid.buses[raw.bus(0, "I")];
  std::ignore = raw.text(1);
  const double shunt_mw = raw.number(3, "GL", 0);
  const double shunt_mvar = raw.number(4, "BL", 0);
  if (!raw.in_service(2, "STATUS")) return;
  bus.shunt_mw += shunt_mw;
  bus.shunt_mvar += shunt_mvar;
}

void read_raw_switched_shunt(RawParser& raw) {
  SwitchedShunt shunt{.bus_index = raw.bus(0, "I")};
  const std::size_t mode_field = raw.revision >= 35 ? 2 : 1;
  const std::size_t setting_field = initial_susceptance_field(raw);
  if (raw.revision >= 30 && raw.is_number(setting_field - 1) &&
      (raw.is_revision_guessed || raw.is_quoted(setting_field + 1))) {
    throw raw.wrong_revision_error("RMIDNT is a number");
  }
  shunt.mvar = raw.number(setting_field, "BINIT", 0);
  const int mode = raw.digit_code(mode_field, "MODSW", 6, 1);
  shunt.id = switched_shunt_id(raw, shunt.bus_index);
  if (raw.revision >= 32 && !raw.in_service(mode_field + 2, "STAT")) return;
  Bus& bus = raw.grid.buses[shunt.bus_index];
  bus.shunt_mvar += shunt.mvar;
  if (mode == 0) return;  // It is locked.
  raw.warn("a switched shunt's control is ignored: it stays at BINIT, unless an order switches it");
  if (!exists(bus)) return;

  const bool takes_any_order = raw.revision >= 32 && raw.optional_number(mode_field + 1, 0) == 1;  // ADJM
  const ShuntSwitching switching = mode == continuous_shunt_mode ? ShuntSwitching::continuous
                                   : takes_any_order             ? ShuntSwitching::in_any_order
                                                                 : ShuntSwitching::in_order;
  shunt.settings_mvar = shunt_settings_mvar(shunt.mvar, read_shunt_blocks(raw, setting_field), switching);
  if (shunt.settings_mvar.empty() || !plausible_injection(shunt.mvar)) {
    raw.warn("a switched shunt has no usable blocks, so no order switches it");
  } else {
    raw.grid.switched_shunts.push_back(std::move(shunt));
  }
}

}  // namespace gridsplit
