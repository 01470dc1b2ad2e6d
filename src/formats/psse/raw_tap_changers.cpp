// Reads the ranges of on-load tap changers. No power flow depends on them, so a damaged one is left out with a warning.

#include <algorithm>

#include "formats/device_settings.hpp"
#include "formats/limits.hpp"
#include "formats/psse/raw_parser.hpp"

namespace gridsplit {
namespace {

// The first branch record between two buses with this circuit.
std::optional<std::size_t> find_adjusted_branch(RawParser& raw, BusIndex first, BusIndex second,
                                                const std::string& circuit) {
  const auto key = [](BusIndex from, BusIndex to, const std::string& id) {
    return std::tuple(std::min(from, to), std::max(from, to), id);
  };
  if (raw.branch_of_name.empty()) {
    for (std::size_t index = 0; index < raw.grid.branches.size(); ++index) {
      const Branch& branch = raw.grid.branches[index];
      raw.branch_of_name.emplace(key(branch.from_index, branch.to_index, branch.circuit), index);
    }
  }
  const auto found = raw.branch_of_name.find(key(first, second, circuit));
  return found == raw.branch_of_name.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

void add_raw_tap_changer(RawParser& raw, std::size_t branch, std::vector<double> ratios, bool has_correction_table,
                         int line) {
  if (!exists(raw.grid, raw.grid.branches[branch])) return;
  if (has_correction_table) {
    raw.warnings.add("a transformer's impedance varies with its tap, so no order moves that tap", line);
  } else if (ratios.empty()) {
    raw.warnings.add(unusable_tap_range, line);
  } else if (raw.branches_with_tap_changers.insert(branch).second) {
    raw.grid.tap_changers.push_back({static_cast<int>(branch), std::move(ratios)});
  }
}

// The fields are I, J, CKT, ICONT, RMA, RMI, VMA, VMI, STEP, TABLE and CNTRL.
void read_raw_transformer_adjustment(RawParser& raw) {
  // A transformer's record of a later revision has its third bus here, and then its circuit.
  if (raw.is_quoted(3)) throw raw.wrong_revision_error("ICONT is quoted, like a circuit");
  const BusIndex first = raw.bus(0, "I");
  const BusIndex second = raw.bus(1, "J");
  const std::int64_t table = raw.whole(9, "TABLE", 0, max_area_or_zone, 0);
  const bool is_controlled = raw.number(10, "CNTRL", 1) != 0;
  if (is_controlled) raw.warn(ignored_transformer_control);
  const std::optional<std::size_t> index = find_adjusted_branch(raw, first, second, raw.text(2, "1"));
  if (!index && table != 0) throw raw.error("this transformer is not in the branch data");
  if (!index) return;
  const Branch& branch = raw.grid.branches[*index];
  if (table != 0) raw.pending_corrections.insert({table, {*index, branch.tap_ratio, branch.shift_deg, raw.line()}});

  // The range of a phase shifter is in degrees, and a transformer that controls no bus keeps its tap.
  const bool shifts_phase = branch.shift_deg != 0 || raw.optional_number(5, 1) < 0;
  if (!is_controlled || shifts_phase || branch.kind != BranchKind::transformer || raw.optional_number(3, 0) == 0)
    return;
  add_raw_tap_changer(
      raw, *index,
      taps_by_step(branch.tap_ratio, raw.optional_number(5, 0), raw.optional_number(4, 0), raw.optional_number(8, 0)),
      table != 0, raw.line());
}

}  // namespace gridsplit
