#pragma once

#include <array>
#include <complex>
#include <map>
#include <optional>
#include <set>
#include <tuple>

#include "formats/psse/psse_scanner.hpp"
#include "formats/warning_list.hpp"
#include "grid/bus_lookup.hpp"
#include "grid/topology.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

inline constexpr const char* ignored_dc_line = "a DC line to a bus that is not in the bus data is ignored";
inline constexpr const char* unit_on_load_bus = "a generator on a load bus (type 1) is counted, with its fixed output";

/// A winding whose impedance is still to be corrected, because its correction table comes later in the file.
struct PendingCorrection {
  std::size_t branch = 0;
  double ratio = 1;
  double angle_deg = 0;
  int line = 0;
};

/// A two-winding transformer that states an MVA base of its own, and yet an impedance on the system's (CZ = 1).
struct UnusedTransformerBase {
  std::size_t branch = 0;
  double base_mva = 0;
  int line = 0;
};

/// The parts of a bus's load that vary with the voltage, in MW and Mvar at the file's voltage.
struct VoltageDependentLoad {
  std::complex<double> current_mva;
  std::complex<double> admittance_mva;
};

/// A FACTS device in service. It is added last, because its flow may depend on all else at its bus.
struct FactsDevice {
  BusIndex sending_bus = 0;
  std::optional<BusIndex> terminal_bus;  ///< Where it has a series element.
  int mode = 1;
  std::complex<double> scheduled_mva;  ///< Arriving at the terminal bus.
  double vm_setpoint_pu = 1;
  double max_shunt_mva = 0;  ///< At 1 pu.
};

/// The state of reading a RAW file: the current line's fields, and the grid so far.
class RawParser : public PsseScanner {
 public:
  using PsseScanner::PsseScanner;

  /// Whether this line is the 0 that closes a section.
  [[nodiscard]] bool at_section_end() const { return verbatim(0) == "0" || is_quoted_mark('0'); }
  /// Whether this line is the Q that closes the data.
  [[nodiscard]] bool at_data_end() const;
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
  /// Reads a field that only some programs write. Anything but a number gives the fallback.
  [[nodiscard]] double optional_number(std::size_t field, double fallback) const {
    return is_number(field) ? number(field, "") : fallback;
  }
  /// The voltage that a converter is to hold at its own bus, given its set point for a bus that may be remote.
  [[nodiscard]] double converter_setpoint_pu(BusIndex own_bus, double setpoint_pu, BusNumber remote_bus,
                                             int record_line);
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
  bool are_transformers_branch_records = false;  ///< As they are up to revision 26, and in some files of 27.
  bool are_transformer_ratings_currents = false;
  bool are_line_ratings_currents = false;
  Grid grid;
  std::optional<BusLookup> lookup;  ///< Set once the bus data have been read.
  WarningList warnings;
  std::multimap<std::int64_t, PendingCorrection> pending_corrections;  ///< By table number.
  std::map<BusIndex, VoltageDependentLoad> voltage_dependent_loads;
  std::map<std::string, std::array<double, 3>> switch_ratings_mva;  ///< By the name of the rating set.
  std::vector<std::size_t> units_of_fixed_mvar;
  std::vector<FactsDevice> facts_devices;
  std::vector<UnusedTransformerBase> unused_transformer_bases;
  std::map<std::pair<BusIndex, std::string>, int> switched_shunt_counts;  ///< By bus and id.
  std::set<std::size_t> branches_with_tap_changers;
  /// By the lower bus, the higher one and the circuit. Only the transformer adjustment data fill it.
  std::map<std::tuple<BusIndex, BusIndex, std::string>, std::size_t> branch_of_name;
  int first_unit_line = 0;
  int star_point_count = 0;

 private:
  [[nodiscard]] bool is_quoted_mark(char mark) const;

  int branch_records_ = 0;
};

// Each reads the record that starts on the current line.

void read_raw_bus(RawParser& raw);
void read_raw_load(RawParser& raw);
void read_raw_fixed_shunt(RawParser& raw);
void read_raw_switched_shunt(RawParser& raw);
void read_raw_unit(RawParser& raw);
void read_raw_line(RawParser& raw);
void read_raw_switch_ratings(RawParser& raw);
void read_raw_switch(RawParser& raw);
void read_raw_transformer_adjustment(RawParser& raw);
void read_raw_transformer(RawParser& raw);
void read_raw_correction_table(RawParser& raw);
void read_raw_two_terminal_dc(RawParser& raw);
void read_raw_vsc_dc(RawParser& raw);
void read_raw_multi_terminal_dc(RawParser& raw);
void read_raw_facts_device(RawParser& raw);

/// Gives a branch in service the tap changer that its record states, or warns why no order can move it.
void add_raw_tap_changer(RawParser& raw, std::size_t branch, std::vector<double> ratios, bool has_correction_table,
                         int line);

// Each completes the grid, once all records have been read.

void share_out_raw_loads(RawParser& raw);
void settle_raw_plants(RawParser& raw);
void add_raw_facts_devices(RawParser& raw);
void repair_raw_case(RawParser& raw);

}  // namespace gridsplit
