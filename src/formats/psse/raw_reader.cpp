#include "formats/psse/raw_reader.hpp"

#include <fmt/format.h>

#include <array>

#include "formats/limits.hpp"
#include "formats/psse/raw_case.hpp"
#include "formats/text/words.hpp"
#include "platform/prefault.hpp"

namespace gridsplit {
namespace {

constexpr int oldest_raw_revision = 30;
constexpr int newest_raw_revision = 35;

// IC, SBASE, REV, XFRRAT, NXFRAT, BASFRQ
bool at_raw_header(const PsseScanner& scanner) {
  if (scanner.spelling(0) != "0" && scanner.spelling(0) != "1") return false;
  for (std::size_t field = 1; field < 3; ++field) {
    if (scanner.has(field) && !scanner.is_number(field)) return false;
  }
  return true;
}

bool find_raw_header(PsseScanner& scanner, int title_lines) {
  for (int passed = 0; passed <= title_lines && scanner.next_line(); ++passed) {
    if (at_raw_header(scanner) && (passed == 0 || (scanner.spelling(0) == "0" && scanner.has(1)))) return true;
  }
  return false;
}

// A longer record belongs to another section: one is missing or extra, as where the revision is wrong.
template <std::size_t MostFields>
void pass_raw_record(RawCase& raw) {
  std::ignore = raw.number(0, "the record's number");
  if (raw.has(MostFields) && raw.is_number(MostFields)) {
    throw raw.wrong_layout("this record belongs elsewhere");
  }
}

void pass_multi_section_line(RawCase& raw) {
  raw.warn("the grouping of a multi-section line is ignored: each section is a branch of its own");
}

void pass_facts_device(RawCase& raw) {
  if (raw.code(3, "MODE", 8, 1) == 0) return;
  raw.warn(raw.bus_number(2, "J", 0) == 0 ? "a shunt FACTS device is ignored"
                                          : "a series FACTS device is ignored: it does not connect its buses");
}

// Its lines are counted, as any of them may start with a 0.
void pass_gne_device(RawCase& raw) {
  if (raw.is_number(0) || !raw.is_number(2)) return;  // Some programs write more lines than they announce.
  raw.warn("a GNE device is ignored");
  const std::size_t counts_field = 3 + raw.whole(2, "NTERM", 0, 99, 1);
  std::int64_t further_lines = raw.has(counts_field + 3) ? 0 : 1;
  for (std::size_t kind = 0; kind < 3; ++kind) {
    further_lines += (raw.whole(counts_field + kind, "NREAL, NINTG or NCHAR", 0, 9999, 0) + 9) / 10;
  }
  for (; further_lines > 0; --further_lines) raw.continue_record();
}

void pass_induction_machine(RawCase& raw) {
  if (raw.in_service(2, "STAT")) raw.warn("an induction machine is ignored, and its power with it");
}

// Its nodes, switching devices and terminals are three lists, each closed by a 0.
void pass_substation(RawCase& raw) {
  raw.warn("a substation's nodes and switches are ignored: buses stay as in the bus data");
  for (int lists = 3; lists > 0; lists -= raw.at_section_end() ? 1 : 0) raw.continue_record();
}

struct RawSection {
  const char* name;
  void (*read_record)(RawCase&);
  int first_revision = oldest_raw_revision;
  int last_revision = newest_raw_revision;
  bool may_be_absent = false;  // Even without a final Q.
};

// After the buses, in the order of the file.
constexpr std::array<RawSection, 21> raw_sections = {{
    {"load data", read_raw_load},
    {"fixed shunt data", read_raw_fixed_shunt, 31},
    {"generator data", read_raw_unit},
    {"branch data", read_raw_line},
    {"switching device data", read_raw_switch, 34},
    {"transformer data", read_raw_transformer},
    {"area data", pass_raw_record<7>},
    {"two-terminal DC data", read_raw_two_terminal_dc},
    {"VSC DC data", read_raw_vsc_dc},
    {"switched shunt data", read_raw_switched_shunt, 30, 30},
    {"impedance correction data", read_raw_correction_table},
    {"multi-terminal DC data", read_raw_multi_terminal_dc},
    {"multi-section line data", pass_multi_section_line},
    {"zone data", pass_raw_record<5>},
    {"inter-area transfer data", pass_raw_record<5>},
    {"owner data", pass_raw_record<5>},
    {"FACTS data", pass_facts_device},
    {"switched shunt data", read_raw_switched_shunt, 31},
    {"GNE data", pass_gne_device, 31, 35, true},
    {"induction machine data", pass_induction_machine, 31, 35, true},
    {"substation data", pass_substation, 34, 35, true},
}};

class RawFileReader {
 public:
  RawFileReader(std::string_view text, const std::string& file) : raw_(text, file), text_bytes_(text.size()) {
    if (!find_raw_header(raw_, max_title_lines)) throw InputError(file, 0, "is not a PSS/E RAW file");
    if (raw_.spelling(0) == "1") throw raw_.error("IC is 1: the file holds changes to another case, not a whole one");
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

  Grid read_as(int revision) {
    raw_.revision = revision;
    raw_.is_revision_guessed = true;
    const std::string warning = fmt::format("no revision is stated; the file is read as revision {}", revision);
    raw_.warnings.add(warning, raw_.line());
    return read();
  }

  Grid read() {
    pass_titles();
    read_buses();
    for (const RawSection& section : raw_sections) {
      if (raw_.revision >= section.first_revision && raw_.revision <= section.last_revision) read_section(section);
    }
    for (const auto& [table, winding] : raw_.corrections) {
      raw_.warnings.add("a transformer's impedance correction table is not in the file", winding.line);
    }
    raw_.grid.warnings = raw_.warnings.texts(raw_.file());
    return std::move(raw_.grid);
  }

 private:
  // Two lines of free text, then the solver's settings, which start with a word and may be closed by a 0.
  // Editors add and drop empty lines, so the titles are not simply counted.
  void pass_titles() {
    for (int line = 0, titles = 0; raw_.next_line_or_empty(); ++line) {
      if (raw_.size() == 0) continue;
      const bool is_surely_bus = raw_.is_number(0) && raw_.is_quoted(1) && raw_.is_number(2) && raw_.is_number(3);
      const bool may_be_data = raw_.at_section_end() || raw_.is_quoted(1) || (raw_.is_number(0) && raw_.is_number(2));
      const bool is_title = !is_surely_bus && titles++ < 2 && (line < 2 || !may_be_data);
      if (is_title || (raw_.has(0) && is_letter(raw_.spelling(0)[0]) && !raw_.is_quoted(1))) continue;
      if (!raw_.at_section_end()) raw_.hold_line();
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
      has_ended_ = (raw_.spelling(0) == "Q" || raw_.spelling(0) == "q") && !raw_.is_number(1);
    }
    return !has_ended_ && !raw_.at_section_end();
  }

  void read_buses() {
    raw_.set_subject("bus data");
    std::vector<int> lines;
    raw_.grid.buses.reserve(std::min(text_bytes_ / 200, max_buses));  // Few files have fewer bytes to a bus.
    while (next_record(false)) {
      read_raw_bus(raw_);
      lines.push_back(raw_.line());
    }
    if (lines.empty()) throw raw_.error("there are no buses");
    if (const auto twin = raw_.lookup.emplace(raw_.grid.buses).first_duplicate()) {
      throw InputError(raw_.file(), lines[*twin],
                       fmt::format("bus data: bus {} is listed twice", raw_.grid.buses[*twin].number));
    }
    raw_.grid.branches.reserve(3 * lines.size());  // Few grids have more, or fewer than the next.
    reserve_to_fill(raw_.grid.branches, lines.size() * 5 / 4);
  }

  // Some programs write the areas, and their closing 0, twice.
  void pass_repeated_areas() {
    if (next_record(false) && raw_.size() == 5 && raw_.is_quoted(4)) {
      while (next_record(false)) pass_raw_record<7>(raw_);
    } else {
      raw_.hold_line();
    }
  }

  void read_section(const RawSection& section) {
    raw_.set_subject(section.name);
    if (section.read_record == read_raw_two_terminal_dc) pass_repeated_areas();
    for (bool is_first = true; next_record(is_first && section.may_be_absent); is_first = false) {
      section.read_record(raw_);
    }
  }

  RawCase raw_;
  std::size_t text_bytes_;
  bool has_ended_ = false;
};

}  // namespace

bool starts_as_raw(std::string_view text, int title_lines) {
  constexpr std::size_t most_bytes = 8192;  // Too few for the scanner to refuse a line.
  PsseScanner scanner(text.substr(0, most_bytes), "");
  return find_raw_header(scanner, title_lines);
}

Grid parse_raw(std::string_view text, const std::string& file) {
  if (RawFileReader reader(text, file); reader.states_revision()) return reader.read();
  // Revisions differ in their sections and in where statuses and names stand, so a wrong one does not get through.
  std::optional<InputError> furthest;
  for (const int revision : {33, 34, 35, 31, 30}) {
    try {
      return RawFileReader(text, file).read_as(revision);
    } catch (const InputError& error) {
      if (!furthest || error.line() > furthest->line()) furthest = error;
    }
  }
  throw InputError(*furthest);
}

}  // namespace gridsplit
