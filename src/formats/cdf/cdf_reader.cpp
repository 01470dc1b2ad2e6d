#include "formats/cdf/cdf_reader.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "formats/device_settings.hpp"
#include "formats/limits.hpp"
#include "formats/text/number_text.hpp"
#include "formats/text/words.hpp"
#include "formats/warning_list.hpp"
#include "grid/bus_lookup.hpp"
#include "grid/topology.hpp"
#include "grid/validation.hpp"
#include "gridsplit/error.hpp"

namespace gridsplit {
namespace {

// Reads the file's lines, which the format calls cards, and their fields in fixed columns.
class CardScanner {
 public:
  CardScanner(std::string_view text, std::string file) : rest_(text), file_(std::move(file)) {}

  // Moves to the next line that is not empty.
  bool next() {
    while (!rest_.empty()) {
      ++line_;
      const std::string_view line = take_line(rest_);
      if (trimmed(line).empty()) continue;
      load_card(line);
      return true;
    }
    return false;
  }

  [[nodiscard]] bool starts_with(std::string_view words) const {
    return lower_case(trimmed(card_).substr(0, words.size())) == words;
  }

  // Moves to the next card of a section, if there is one.
  bool next_in_section(const char* section) {
    if (!next()) throw error(fmt::format("no -999 closes the {}: the file is cut short", section));
    return !starts_with("-99");
  }

  // Columns count characters, not bytes, and start at 1.
  [[nodiscard]] std::string_view text(std::size_t first, std::size_t last) const {
    const auto offset = [&](std::size_t column) {
      return column < column_offsets_.size() ? column_offsets_[column] : card_.size();
    };
    return trimmed(std::string_view(card_).substr(offset(first - 1), offset(last) - offset(first - 1)));
  }

  // Callers include the blank columns before a field, so that a misplaced number is refused and never truncated.
  [[nodiscard]] double number(std::size_t first, std::size_t last, const char* name) const {
    const std::string_view field = text(first, last);
    const std::optional<double> value = field.empty() ? 0 : to_number(field);
    if (!value) {
      throw error(fmt::format("columns {} to {}, {}, hold '{}', which is not a number; the format has fixed columns",
                              first, last, name, excerpt(field)));
    }
    return *value;
  }

  [[nodiscard]] int whole(std::size_t first, std::size_t last, const char* name, int most = 99'999) const {
    const double value = number(first, last, name);
    if (!is_whole(value, 0, most)) throw error(fmt::format("{} is {}, not a whole number up to {}", name, value, most));
    return static_cast<int>(value);
  }

  [[nodiscard]] double injection_mw(std::size_t first, std::size_t last, const char* name) const {
    const double value = number(first, last, name);
    if (!plausible_injection(value)) throw error(fmt::format("{} is {} MW, beyond any grid", name, value));
    return value;
  }

  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] InputError error(const std::string& cause) const { return {file_, line_, cause}; }

 private:
  // Expands tabs, and finds where each column starts in the UTF-8 bytes.
  void load_card(std::string_view line) {
    constexpr std::size_t tab_width = 8;
    constexpr std::size_t max_card_bytes = 400;  // Ample for the 127 columns that are read.
    card_.clear();
    column_offsets_.clear();
    for (const char letter : line.substr(0, max_card_bytes)) {
      do {
        if ((letter & 0xC0) != 0x80) column_offsets_.push_back(card_.size());
        card_ += letter == '\t' ? ' ' : letter;
      } while (letter == '\t' && column_offsets_.size() % tab_width != 0);
    }
  }

  std::string_view rest_;
  std::string file_;
  std::string card_;
  std::vector<std::size_t> column_offsets_;  // Where each column starts in card_.
  int line_ = 0;
};

// Moves to the heading of the bus data, and returns the card above it.
std::optional<CardScanner> find_title_card(CardScanner& cards) {
  for (int lines_skipped = 0; lines_skipped <= max_title_lines; ++lines_skipped) {
    CardScanner above = cards;
    if (!cards.next()) break;
    if (cards.starts_with("bus data follows")) return above;
  }
  return std::nullopt;
}

class CdfReader {
 public:
  CdfReader(std::string_view text, const std::string& file) : cards_(text, file), file_(file) {}

  Grid read() {
    const std::optional<CardScanner> title = find_title_card(cards_);
    if (!title) throw InputError(file_, 0, "is not in the IEEE Common Data Format: it has no BUS DATA FOLLOWS");
    grid_.base_mva = title->number(31, 38, "the title's MVA base");
    const bool overruns_columns = title->text(38, 39).size() == 2 || title->text(30, 31).size() == 2;
    if (grid_.base_mva <= 0 || overruns_columns)
      throw title->error("the title must give the MVA base in columns 32 to 37");

    std::vector<int> lines;
    while (cards_.next_in_section("bus data")) {
      read_bus();
      lines.push_back(cards_.line());
    }
    if (lines.empty()) throw cards_.error("there are no buses");
    const BusLookup lookup(grid_.buses);
    if (const auto duplicate = lookup.first_duplicate()) {
      throw InputError(file_, lines[*duplicate], fmt::format("bus {} is listed twice", grid_.buses[*duplicate].number));
    }
    find_controlled_buses(lookup);
    if (!cards_.next() || !cards_.starts_with("branch data follows")) {
      throw cards_.error("BRANCH DATA FOLLOWS must come after the buses; the file may be cut short");
    }
    while (cards_.next_in_section("branch data")) read_branch(lookup);
    grid_.warnings = warnings_.texts(file_);
    return std::move(grid_);
  }

 private:
  struct RemoteControl {
    std::size_t unit;
    BusNumber controlled_bus;
    int line;
  };

  void read_bus() {
    if (grid_.buses.size() == max_buses) throw cards_.error(too_many_buses);
    if (cards_.text(1, 5).empty() || cards_.text(27, 33).empty()) {
      throw cards_.error("a bus needs its number in columns 1 to 4 and its voltage in columns 28 to 33");
    }
    Bus& bus = grid_.buses.emplace_back();
    bus.number = cards_.whole(1, 5, "the bus number");
    bus.name = cards_.text(6, 18);
    bus.area = cards_.whole(19, 20, "the area");
    bus.zone = cards_.whole(21, 23, "the zone");
    bus.kind = static_cast<BusKind>(std::max(1, cards_.whole(24, 26, "the bus type", 4)));
    bus.vm_pu = cards_.number(27, 33, "the voltage");
    bus.va_deg = cards_.number(34, 40, "the angle");
    bus.load_mw = cards_.injection_mw(41, 49, "the load");
    bus.load_mvar = cards_.number(50, 58, "the reactive load");
    bus.base_kv = cards_.number(76, 83, "the base voltage");
    bus.shunt_mw = cards_.number(107, 114, "the shunt conductance") * grid_.base_mva;
    bus.shunt_mvar = cards_.number(115, 122, "the shunt susceptance") * grid_.base_mva;
    read_generation(bus);
  }

  void read_generation(const Bus& bus) {
    Unit unit{.bus_index = static_cast<BusIndex>(grid_.buses.size() - 1), .base_mva = grid_.base_mva};
    unit.output_mw = cards_.injection_mw(59, 67, "the generation");
    unit.output_mvar = cards_.number(68, 75, "the reactive generation");
    unit.min_mw = std::min(0.0, unit.output_mw);
    unit.max_mvar = unit.min_mvar = unit.output_mvar;
    unit.vm_setpoint_pu = bus.vm_pu;
    if (bus.kind == BusKind::pv || bus.kind == BusKind::slack) {
      unit.max_mvar = cards_.number(91, 98, "the upper reactive limit");
      unit.min_mvar = cards_.number(99, 106, "the lower reactive limit");
      const double desired_pu = cards_.number(84, 90, "the desired voltage");
      const int regulated = cards_.whole(123, 127, "the controlled bus");
      if (regulated != 0 && regulated != bus.number) {
        unit.regulated_vm_pu = desired_pu;
        remote_controls_.push_back({grid_.units.size(), regulated, cards_.line()});
      } else if (desired_pu > 0) {
        unit.vm_setpoint_pu = desired_pu;
      }
    } else if (unit.output_mw == 0 && unit.output_mvar == 0) {
      return;
    }
    grid_.units.push_back(unit);
  }

  // A generator that controls another bus has that bus's voltage as its desired one.
  void find_controlled_buses(const BusLookup& lookup) {
    for (const auto& [index, number, line] : remote_controls_) {
      Unit& unit = grid_.units[index];
      const std::optional<BusIndex> controlled = lookup.find(number);
      if (controlled && unit.regulated_vm_pu > 0) {
        unit.regulated_bus_index = *controlled;
      } else {
        warnings_.add(
            "a generator's controlled bus or desired voltage is missing, so it holds its own bus at the file's voltage",
            line);
      }
    }
  }

  [[nodiscard]] BusIndex end_bus(std::size_t first, std::size_t last, const BusLookup& lookup) const {
    const int number = cards_.whole(first, last, "a branch's bus");
    const std::optional<BusIndex> index = lookup.find(number);
    if (!index) throw cards_.error(fmt::format("this branch names bus {}, which is not in the bus data", number));
    return *index;
  }

  void read_branch(const BusLookup& lookup) {
    if (grid_.branches.size() == max_branches) throw cards_.error(too_many_branches);
    Branch& branch = grid_.branches.emplace_back();
    branch.from_index = end_bus(1, 5, lookup);
    branch.to_index = end_bus(6, 10, lookup);
    if (cards_.text(30, 40).empty()) throw cards_.error("a branch needs its reactance in columns 30 to 40");
    branch.circuit = std::to_string(assign_circuit(branch, cards_.whole(16, 17, "the circuit")));
    const int type = cards_.whole(18, 19, "the branch type", 4);
    branch.resistance_pu = cards_.number(20, 29, "the resistance");
    branch.reactance_pu = cards_.number(30, 40, "the reactance");
    branch.charging_pu = cards_.number(41, 50, "the charging");
    branch.rating_mva = cards_.number(51, 55, "the first rating");
    branch.short_term_rating_mva = cards_.number(56, 61, "the second rating");
    branch.emergency_rating_mva = cards_.number(62, 67, "the third rating");
    const double ratio = cards_.number(76, 83, "the turns ratio");
    if (ratio != 0) branch.tap_ratio = ratio;
    branch.shift_deg = cards_.number(84, 90, "the phase shift");
    if (type != 0 || ratio != 0 || branch.shift_deg != 0) branch.kind = BranchKind::transformer;
    if (type > 1) warnings_.add(ignored_transformer_control, cards_.line());
    // Type 2 controls a voltage and 3 Mvar; 4 is a phase shifter.
    if ((type == 2 || type == 3) && exists(grid_, branch)) read_tap_changer(branch);
  }

  // No power flow depends on its range, so a damaged one does not make the file unreadable.
  void read_tap_changer(const Branch& branch) {
    const auto number = [&](std::size_t first, std::size_t last) {
      const std::string_view field = cards_.text(first, last);
      return field.empty() ? 0 : to_number(field).value_or(NAN);
    };
    double min_ratio = number(91, 97);
    double max_ratio = number(98, 104);
    if (min_ratio > max_ratio) std::swap(min_ratio, max_ratio);  // Some files give the maximum first.
    std::vector<double> ratios = taps_by_step(branch.tap_ratio, min_ratio, max_ratio, number(105, 111));
    if (ratios.empty()) {
      warnings_.add(unusable_tap_range, cards_.line());
    } else {
      grid_.tap_changers.push_back({static_cast<int>(grid_.branches.size() - 1), std::move(ratios)});
    }
  }

  // Many files give every parallel branch the circuit number 1, or none. A repeat gets the next higher number.
  int assign_circuit(const Branch& branch, int given) {
    std::set<int>& taken = circuits_[std::minmax(branch.from_index, branch.to_index)];
    const int circuit = given > 0 && !taken.contains(given) ? given : taken.empty() ? 1 : *taken.rbegin() + 1;
    taken.insert(circuit);
    return circuit;
  }

  CardScanner cards_;
  const std::string& file_;
  Grid grid_;
  WarningList warnings_;
  std::vector<RemoteControl> remote_controls_;
  std::map<std::pair<BusIndex, BusIndex>, std::set<int>> circuits_;
};

}  // namespace

bool starts_as_cdf(std::string_view text) {
  CardScanner cards(text, "");
  return find_title_card(cards).has_value();
}

Grid parse_cdf(std::string_view text, const std::string& file) { return CdfReader(text, file).read(); }

}  // namespace gridsplit
