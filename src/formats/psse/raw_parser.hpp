#pragma once

#include <map>
#include <optional>

#include "formats/psse/psse_scanner.hpp"
#include "formats/warning_list.hpp"
#include "grid/bus_lookup.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// A winding whose impedance is still to be corrected, because its correction table comes later in the file.
struct PendingCorrection {
  std::size_t branch = 0;
  double ratio = 1;
  double angle_deg = 0;
  int line = 0;
};

/// The state of reading a RAW file: the current line's fields, and the grid so far.
class RawParser : public PsseScanner {
 public:
  using PsseScanner::PsseScanner;

  /// Whether this line is the 0 that closes a section.
  [[nodiscard]] bool at_section_end() const { return verbatim(0) == "0"; }
  /// Moves to the next line of a record that has several.
  void continue_record();
  void warn(const char* text) { warnings.add(text, line()); }

  /// Reads a bus number without its sign, which only marks the metered end.
  [[nodiscard]] BusNumber bus_number(std::size_t field, const char* name, std::optional<BusNumber> fallback = {}) const;
  [[nodiscard]] std::optional<BusIndex> find_bus(std::size_t field, const char* name) const;
  [[nodiscard]] BusIndex bus(std::size_t field, const char* name) const;
  /// Reads a status or a mode, which is one digit from 0 to `most`.
  [[nodiscard]] int digit_code(std::size_t field, const char* name, int most, int fallback) const;
  [[nodiscard]] bool in_service(std::size_t field, const char* name) const {
    return digit_code(field, name, 1, 1) == 1;
  }
  /// Makes an error that asks whether the file's revision number is right.
  [[nodiscard]] InputError wrong_revision_error(const std::string& cause) const;
  /// Returns the power, or throws InputError if it is beyond any grid.
  [[nodiscard]] double checked_mw(double power_mw) const;
  /// Reads a branch's first three ratings, starting at this field.
  void read_ratings(std::size_t field, Branch& branch) const;
  /// Counts a branch record, and returns its position among them, from 1.
  int next_branch_record();

  int revision = 0;
  bool is_revision_guessed = false;
  Grid grid;
  std::optional<BusLookup> lookup;  ///< Set once the bus data have been read.
  WarningList warnings;
  std::multimap<std::int64_t, PendingCorrection> pending_corrections;  ///< By table number.
  int star_point_count = 0;

 private:
  int branch_records_ = 0;
};

// Each reads the record that starts on the current line.

void read_raw_bus(RawParser& raw);
void read_raw_load(RawParser& raw);
void read_raw_fixed_shunt(RawParser& raw);
void read_raw_switched_shunt(RawParser& raw);
void read_raw_unit(RawParser& raw);
void read_raw_line(RawParser& raw);
void read_raw_switch(RawParser& raw);
void read_raw_transformer(RawParser& raw);
void read_raw_correction_table(RawParser& raw);
void read_raw_two_terminal_dc(RawParser& raw);
void read_raw_vsc_dc(RawParser& raw);
void read_raw_multi_terminal_dc(RawParser& raw);

}  // namespace gridsplit
