#pragma once

#include <map>
#include <optional>

#include "formats/dense_lookup.hpp"
#include "formats/psse/psse_scanner.hpp"
#include "formats/warning_list.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// A winding whose impedance waits for its correction table, which stands later in the file.
struct PendingCorrection {
  std::size_t branch = 0;
  double ratio = 1;
  double angle_deg = 0;
  int line = 0;
};

/// A RAW file while it is read: the current line's fields, and the grid so far.
class RawCase : public PsseScanner {
 public:
  using PsseScanner::PsseScanner;

  /// Whether this line is the 0 that closes a section.
  [[nodiscard]] bool at_section_end() const { return spelling(0) == "0"; }
  /// Moves to the next line of a record that has several.
  void continue_record();
  void warn(const char* text) { warnings.add(text, line()); }

  /// Its sign, which marks the metered end, is dropped.
  [[nodiscard]] BusNumber bus_number(std::size_t field, const char* name, std::optional<BusNumber> fallback = {}) const;
  [[nodiscard]] std::optional<BusIndex> find_bus(std::size_t field, const char* name) const;
  [[nodiscard]] BusIndex bus(std::size_t field, const char* name) const;
  /// A status or a mode, from 0 up.
  [[nodiscard]] int code(std::size_t field, const char* name, int most, int fallback) const;
  [[nodiscard]] bool in_service(std::size_t field, const char* name) const { return code(field, name, 1, 1) == 1; }
  /// For a fault that a wrong revision number would cause.
  [[nodiscard]] InputError wrong_layout(const std::string& cause) const;
  /// Throws for a figure that no grid has.
  [[nodiscard]] double checked_mw(double power_mw) const;
  /// The first three, from this field on.
  void read_ratings(std::size_t field, Branch& branch) const;
  /// Counts a branch record, and returns its place.
  int next_branch_record();

  int revision = 0;
  bool is_revision_guessed = false;
  Grid grid;
  std::optional<DenseLookup> lookup;  ///< From the end of the bus data on.
  WarningList warnings;
  std::multimap<std::int64_t, PendingCorrection> corrections;  ///< By table.
  int star_points = 0;

 private:
  int branch_records_ = 0;
};

// Each reads the record that starts on the current line.

void read_raw_bus(RawCase& raw);
void read_raw_load(RawCase& raw);
void read_raw_fixed_shunt(RawCase& raw);
void read_raw_switched_shunt(RawCase& raw);
void read_raw_unit(RawCase& raw);
void read_raw_line(RawCase& raw);
void read_raw_switch(RawCase& raw);
void read_raw_transformer(RawCase& raw);
void read_raw_correction_table(RawCase& raw);
void read_raw_two_terminal_dc(RawCase& raw);
void read_raw_vsc_dc(RawCase& raw);
void read_raw_multi_terminal_dc(RawCase& raw);

}  // namespace gridsplit
