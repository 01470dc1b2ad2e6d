#include "formats/psse/raw_reader.hpp"

#include <fmt/format.h>

#include <array>

#include "formats/limits.hpp"
#include "formats/psse/raw_parser.hpp"
#include "formats/text/words.hpp"
#include "platform/memory.hpp"

namespace gridsplit {
namespace {

constexpr int oldest_raw_revision = 30;
constexpr int newest_raw_revision = 35;

// Estimates for reserving memory, so that the lists seldom have to grow. Few files have fewer bytes for each bus, and
// few grids have more branches for each bus.
constexpr std::size_t min_raw_bytes_per_bus = 200;
constexpr std::size_t max_branches_per_bus = 3;

// The header's fields are IC, SBASE, REV, XFRRAT, NXFRAT and BASFRQ.
bool at_raw_header(const PsseScanner& scanner) {
  if (scanner.verbatim(0) != "0" && scanner.verbatim(0) != "1") return false;
  for (std::size_t field = 1; field < 3; ++field) {
    if (scanner.has(field) && !scanner.is_number(field)) return false;
  }
  return true;
}

bool find_raw_header(PsseScanner& scanner, int title_lines) {
  for (int lines_skipped = 0; lines_skipped <= title_lines && scanner.next_line(); ++lines_skipped) {
    if (at_raw_header(scanner) && (lines_skipped == 0 || (scanner.verbatim(0) == "0" && scanner.has(1)))) return true;
  }
  return false;
}

// Skips a record that the grid does not need. One with too many fields belongs to another section, which shows that a
// section is missing or extra, as when the revision is wrong.
template <std::size_t MaxFields>
void skip_raw_record(RawParser& raw) {
  std::ignore = raw.number(0, "the record's number");
  if (raw.has(MaxFields) && raw.is_number(MaxFields)) {
    throw raw.wrong_revision_error("this record belongs elsewhere");
  }
}

void skip_multi_section_line(RawParser& raw) {
  raw.warn("the grouping of a multi-section line is ignored: each section is a branch of its own");
}

void skip_facts_device(RawParser& raw) {
  if (raw.digit_code(3, "MODE", 8, 1) == 0) return;
  raw.warn(raw.bus_number(2, "J", 0) == 0 ? "a shunt FACTS device is ignored"
                                          : "a series FACTS device is ignored: it does not connect its buses");
}

// A GNE device's lines are counted, because any of them may start with the 0 that otherwise ends a section.
void skip_gne_device(RawParser& raw) {
  if (raw.is_number(0) || !raw.is_number(2)) return;  // Some programs write more lines than they announce.
  raw.warn("a GNE device is ignored");
  const std::size_t counts_field = 3 + raw.whole(2, "NTERM", 0, 99, 1);
  std::int64_t further_lines = raw.has(counts_field + 3) ? 0 : 1;
  for (std::size_t kind = 0; kind < 3; ++kind) {
    further_lines += (raw.whole(counts_field + kind, "NREAL, NINTG or NCHAR", 0, 9999, 0) + 9) / 10;
  }
  for (; further_lines > 0; --further_lines) raw.continue_record();
}

void skip_induction_machine(RawParser& raw) {
  if (raw.in_service(2, "STAT")) raw.warn("an induction machine is ignored, and its power with it");
}

// A substation's nodes, switching devices and terminals are three lists, each closed by a 0.
void skip_substation(RawParser& raw) {
  raw.warn("a substation's nodes and switches are ignored: buses stay as in the bus data");
  for (int lists = 3; lists > 0; lists -= raw.at_section_end() ? 1 : 0) raw.continue_record();
}

struct RawSection {
  const char* name;
  void (*read_record)(RawParser&);
  int first_revision = oldest_raw_revision;
  int last_revision = newest_raw_revision;
  bool may_be_absent = false;  // Whether a file without a final Q may end before this section.
};

// The sections that follow the bus data, in the order of the file.
constexpr std::array<RawSection, 21> raw_sections = {{
    {"load data", read_raw_load},
    {"fixed shunt data", read_raw_fixed_shunt, 31},
    {"generator data", read_raw_unit},
    {"branch data", read_raw_line},
    {"switching device data", read_raw_switch, 34},
    {"transformer data", read_raw_transformer},
    {"area data", skip_raw_record<7>},
    {"two-terminal DC data", read_raw_two_terminal_dc},
    {"VSC DC data", read_raw_vsc_dc},
    {"switched shunt data", read_raw_switched_shunt, 30, 30},
    {"impedance correction data", read_raw_correction_table},
    {"multi-terminal DC data", read_raw_multi_terminal_dc},
    {"multi-section line data", skip_multi_section_line},
    {"zone data", skip_raw_record<5>},
    {"inter-area transfer data", skip_raw_record<5>},
    {"owner data", skip_raw_record<5>},
    {"FACTS data", skip_facts_device},
    {"switched shunt data", read_raw_switched_shunt, 31},
    {"GNE data", skip_gne_device, 31, 35, true},
    {"induction machine data", skip_induction_machine, 31, 35, true},
    {"substation data", skip_substation, 34, 35, true},
}};

class RawFileReader {
 public:
  RawFileReader(std::string_view text, const std::string& file) : raw_(text, file), text_bytes_(text.size()) {
    if (!find_raw_header(raw_, max_title_lines)) throw InputError(file, 0, "is not a PSS/E RAW file");
    if (raw_.verbatim(0) == "1") throw raw_.error("IC is 1: the file holds changes to another case, not a whole one");
    raw_.grid.base_mva = raw_.number(1, "SBASE", 100);
    if (raw_.grid.base_mva <= 0) throw raw_.error("SBASE must be a positive number");
    raw_.revision = static_cast<int>(raw_.whole(2, "REV", 0, 999, 0));
    if (raw_.revision != 0 && (raw_.revision < oldest_raw_revision || raw_.revision > newest_raw_revision)) {
      throw raw_.error(fmt::format("this is revision {} of the RAW format; save the case as one of {} to {}",
                                   raw_.revision, oldest_raw_revision, newest_raw_revision));
    }
    raw_.grid.frequency_hz = raw_.number(5, "BASFRQ", 0);
    if (raw_.grid.frequency_hz < 0) throw raw_.error("BASFRQ is negative");
  }

  [[nodiscard]] bool states_revision() const { return raw_.revision != 0; }

  Grid read_with_guessed_revision(int revision) {
    raw_.revision = revision;
    raw_.is_revision_guessed = true;
    const std::string warning = fmt::format("no revision is stated; the file is read as revision {}", revision);
    raw_.warnings.add(warning, raw_.line());
    return read();
  }

  Grid read() {
    skip_titles();
    read_buses();
    for (const RawSection& section : raw_sections) {
      if (raw_.revision >= section.first_revision && raw_.revision <= section.last_revision) read_section(section);
    }
    for (const auto& [table, winding] : raw_.pending_corrections) {
      raw_.warnings.add("a transformer's impedance correction table is not in the file", winding.line);
    }
    raw_.grid.warnings = raw_.warnings.texts(raw_.file());
    return std::move(raw_.grid);
  }

 private:
  // Skips two lines of free text and then the solver's settings, which start with a word and may be closed by a 0.
  // Editors add and drop empty lines, so the titles cannot simply be counted.
  void skip_titles() {
    for (int line = 0, titles = 0; raw_.next_line_or_empty(); ++line) {
      if (raw_.size() == 0) continue;
      const bool is_surely_bus = raw_.is_number(0) && raw_.is_quoted(1) && raw_.is_number(2) && raw_.is_number(3);
      const bool may_be_data = raw_.at_section_end() || raw_.is_quoted(1) || (raw_.is_number(0) && raw_.is_number(2));
      const bool is_title = !is_surely_bus && titles++ < 2 && (line < 2 || !may_be_data);
      if (is_title || (raw_.has(0) && is_letter(raw_.verbatim(0)[0]) && !raw_.is_quoted(1))) continue;
      if (!raw_.at_section_end()) raw_.unread_line();
      return;
    }
  }

  // Moves to the section's next record, if there is one.
  bool next_record(bool may_end_here) {
    if (has_ended_) return false;
    if (!raw_.next_line()) {
      if (!may_end_here) throw raw_.error("the file ends here without a Q: it is cut short");
      has_ended_ = true;
    } else {
      has_ended_ = (raw_.verbatim(0) == "Q" || raw_.verbatim(0) == "q") && !raw_.is_number(1);
    }
    return !has_ended_ && !raw_.at_section_end();
  }

  void read_buses() {
    raw_.set_section_name("bus data");
    std::vector<int> lines;
    raw_.grid.buses.reserve(std::min(text_bytes_ / min_raw_bytes_per_bus, max_buses));
    while (next_record(false)) {
      read_raw_bus(raw_);
      lines.push_back(raw_.line());
    }
    if (lines.empty()) throw raw_.error("there are no buses");
    if (const auto duplicate = raw_.lookup.emplace(raw_.grid.buses).first_duplicate()) {
      throw InputError(raw_.file(), lines[*duplicate],
                       fmt::format("bus data: bus {} is listed twice", raw_.grid.buses[*duplicate].number));
    }
    raw_.grid.branches.reserve(max_branches_per_bus * lines.size());
    platform::reserve_to_fill(raw_.grid.branches, lines.size() * 5 / 4);
  }

  // Some programs write the areas, and their closing 0, twice.
  void skip_repeated_areas() {
    if (next_record(false) && raw_.size() == 5 && raw_.is_quoted(4)) {
      while (next_record(false)) skip_raw_record<7>(raw_);
    } else {
      raw_.unread_line();
    }
  }

  void read_section(const RawSection& section) {
    raw_.set_section_name(section.name);
    if (section.read_record == read_raw_two_terminal_dc) skip_repeated_areas();
    for (bool is_first = true; next_record(is_first && section.may_be_absent); is_first = false) {
      section.read_record(raw_);
    }
  }

  RawParser raw_;
  std::size_t text_bytes_;
  bool has_ended_ = false;
};

bool has_raw_header(std::string_view text, int title_lines) {
  constexpr std::size_t max_header_bytes = 8192;  // Below the scanner's limit on fields, so that it cannot throw.
  PsseScanner scanner(text.substr(0, max_header_bytes), "");
  return find_raw_header(scanner, title_lines);
}

}  // namespace

bool starts_as_raw(std::string_view text) { return has_raw_header(text, 0); }

bool starts_as_raw_below_title(std::string_view text) { return has_raw_header(text, max_title_lines); }

Grid parse_raw(std::string_view text, const std::string& file) {
  if (RawFileReader reader(text, file); reader.states_revision()) return reader.read();
  // Each revision is tried in turn. They differ in their sections and in where statuses and names stand, so a wrong one
  // fails. If all fail, the error is that of the one that read furthest.
  std::optional<InputError> furthest_error;
  for (const int revision : {33, 34, 35, 31, 30}) {
    try {
      return RawFileReader(text, file).read_with_guessed_revision(revision);
    } catch (const InputError& error) {
      if (!furthest_error || error.line() > furthest_error->line()) furthest_error = error;
    }
  }
  throw InputError(*furthest_error);
}

}  // namespace gridsplit
