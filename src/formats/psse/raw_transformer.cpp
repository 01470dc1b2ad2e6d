// Reads transformers. PSS/E models each winding as an ideal transformer at its bus, with the impedances between them.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <complex>

#include "formats/device_settings.hpp"
#include "formats/limits.hpp"
#include "formats/psse/raw_parser.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

constexpr double watts_per_mw = 1e6;
// A star impedance below this share of the impedance opposite is only rounding error.
constexpr double star_rounding_share = 1e-12;

// PSS/E's defaults for RMI, RMA and NTP.
constexpr double default_min_ratio = 0.9;
constexpr double default_max_ratio = 1.1;
constexpr double default_tap_count = 33;

// In pu of the base voltage of the winding's bus.
struct RawTapRange {
  double min_ratio = 0;
  double max_ratio = 0;
  double tap_count = 0;
};

struct RawWinding {
  Branch branch;                    // Starts at the winding's bus. Its ratio is in pu of that bus's base voltage.
  double nominal_pu = 1;            // NOMV, in the same pu.
  int table = 0;                    // The impedance correction table, or 0 for none.
  std::optional<RawTapRange> taps;  // Of an on-load tap changer that is not locked.
};

// Returns the reactive part of an impedance or admittance, from its magnitude and its real part.
double reactive_part(double magnitude, double real_part) {
  return std::sqrt(std::max(0.0, magnitude * magnitude - real_part * real_part));
}

// Converts the impedances 1-2, 2-3 and 3-1 to one winding's impedance in the star equivalent.
std::complex<double> star_impedance_pu(const std::array<std::complex<double>, 3>& pairs_pu, int index) {
  const std::complex<double> opposite_pu = pairs_pu.at((index + 1) % 3);
  const std::complex<double> star_pu = (pairs_pu.at(index) + pairs_pu.at((index + 2) % 3) - opposite_pu) / 2.0;
  return std::abs(star_pu) < star_rounding_share * std::abs(opposite_pu) ? 0 : star_pu;
}

// Reads the lines of one transformer, and adds one branch for two windings or a star of three branches for three.
class TransformerRecord {
 public:
  explicit TransformerRecord(RawParser& raw)
      : raw_(raw),
        first_line_(raw.line()),
        has_three_windings_(raw.bus_number(2, "K", 0) != 0),
        buses_{raw.bus(0, "I"), raw.bus(1, "J"), has_three_windings_ ? raw.bus(2, "K") : 0},
        ratio_code_(raw.whole(4, "CW", 1, 3, 1)),
        impedance_code_(raw.whole(5, "CZ", 1, 3, 1)),
        magnetising_code_(raw.whole(6, "CM", 1, 2, 1)),
        magnetising_(raw.number(7, "MAG1", 0), raw.number(8, "MAG2", 0)),
        status_(raw.digit_code(11, "STAT", has_three_windings_ ? 4 : 1, 1)),
        corrects_bus_to_bus_(has_three_windings_ && raw.revision >= 34 && raw.digit_code(21, "ZCOD", 1, 0) == 1) {
    std::ignore = raw.text(10);  // Refuses an unclosed quote, which would hide STAT.
    shared_fields_.kind = BranchKind::transformer;
    shared_fields_.circuit = raw.text(3, "1");
    shared_fields_.ratings_are_currents = raw.are_transformer_ratings_currents;
    shared_fields_.record = raw.next_branch_record();
  }

  void read() {
    raw_.continue_record();
    base_1_2_mva_ = base_mva(2, "SBASE1-2");
    if (has_three_windings_) {
      read_three_windings();
    } else {
      read_two_windings();
    }
  }

 private:
  [[nodiscard]] double base_mva(std::size_t field, const char* name) const {
    const double given_mva = raw_.number(field, name, 0);
    return given_mva > 0 ? given_mva : raw_.grid.base_mva;
  }

  // Reads an impedance, and converts it to the system's MVA base.
  [[nodiscard]] std::complex<double> impedance_pu(std::size_t field, const char* resistance, const char* reactance,
                                                  double own_base_mva) const {
    std::complex<double> impedance(raw_.number(field, resistance, 0), raw_.number(field + 1, reactance));
    if (impedance_code_ == 1) return impedance;
    if (impedance_code_ == 3) {  // The load loss in watts, and the magnitude.
      const double resistance_pu = impedance.real() / watts_per_mw / own_base_mva;
      if (resistance_pu > std::abs(impedance.imag())) {
        throw raw_.error(
            fmt::format("with CZ = 3, the loss {} is more than the impedance {} allows", resistance, reactance));
      }
      impedance = {resistance_pu, std::copysign(reactive_part(impedance.imag(), resistance_pu), impedance.imag())};
    }
    return impedance * (raw_.grid.base_mva / own_base_mva);
  }

  // The fields are RMA, RMI, VMA, VMI and NTP. The first two are in the unit of WINDV.
  [[nodiscard]] RawTapRange tap_range(std::size_t first_field, double pu_per_unit) const {
    const auto number = [&](std::size_t place, double fallback) {
      return raw_.has(first_field + place) ? raw_.optional_number(first_field + place, 0) : fallback;
    };
    return {.min_ratio = number(1, default_min_ratio) * pu_per_unit,
            .max_ratio = number(0, default_max_ratio) * pu_per_unit,
            .tap_count = number(4, default_tap_count)};
  }

  // Reads a winding from the current line.
  [[nodiscard]] RawWinding winding(int index) const {
    RawWinding winding{.branch = shared_fields_};
    Branch& branch = winding.branch;
    branch.from_index = buses_.at(index);
    const double nominal_kv = raw_.number(1, "NOMV", 0);
    const Bus& bus = raw_.grid.buses[branch.from_index];
    const double base_kv = bus.base_kv > 0 ? bus.base_kv : nominal_kv;
    if (nominal_kv > 0) winding.nominal_pu = nominal_kv / base_kv;
    const double given = raw_.number(0, "WINDV", 0);
    if (given < 0) throw raw_.error("WINDV is negative");
    if (given > 0 && ratio_code_ == 2 && base_kv <= 0) {
      throw raw_.error(fmt::format("WINDV is in kV (CW = 2), but bus {} has no base voltage", bus.number));
    }
    if (given > 0) branch.tap_ratio = ratio_code_ == 2 ? given / base_kv : given;
    if (ratio_code_ == 3) branch.tap_ratio *= winding.nominal_pu;
    if (index == 1 && !has_three_windings_) return winding;

    branch.shift_deg = raw_.number(2, "ANG", 0);
    raw_.read_ratings(3, branch);
    // From revision 34 on there are nine more ratings; from 35 on, a node comes before the table.
    const std::size_t control_field = raw_.revision >= 34 ? 15 : 6;
    const std::int64_t control = raw_.whole(control_field, "COD", -9, 9, 0);
    if (control > 0 && status_ != 0) raw_.warn(ignored_transformer_control);
    // 1 and 2 control a voltage and Mvar. The others shift the phase or serve a DC line, and a negative one is locked.
    if (control == 1 || control == 2) {
      const double pu_per_unit = ratio_code_ == 2 ? 1 / base_kv : ratio_code_ == 3 ? winding.nominal_pu : 1;
      winding.taps = tap_range(control_field + (raw_.revision >= 35 ? 3 : 2), pu_per_unit);
    }
    winding.table =
        static_cast<int>(raw_.whole(control_field + (raw_.revision >= 35 ? 8 : 7), "TAB", 0, max_area_or_zone, 0));
    return winding;
  }

  void add_magnetising_shunt(RawWinding& first) const {
    std::complex<double> power_mva = magnetising_ * raw_.grid.base_mva;
    if (magnetising_code_ == 2) {  // The no-load loss in watts and the exciting current, at the nominal voltage.
      const double loss_mw = magnetising_.real() / watts_per_mw;
      power_mva = {loss_mw, -reactive_part(magnetising_.imag() * base_1_2_mva_, loss_mw)};
      power_mva /= first.nominal_pu * first.nominal_pu;
    }
    first.branch.from_shunt_mw = power_mva.real();
    first.branch.from_shunt_mvar = power_mva.imag();
  }

  void add_branch(RawWinding winding, std::complex<double> impedance_pu, double to_end_ratio) const {
    Branch& branch = winding.branch;
    if (winding.table != 0 && corrects_bus_to_bus_) {
      raw_.warn("an impedance correction between a transformer's buses (ZCOD = 1) is ignored");
    } else if (winding.table != 0) {
      raw_.pending_corrections.insert(
          {winding.table, {raw_.grid.branches.size(), branch.tap_ratio, branch.shift_deg, first_line_}});
    }
    // A Branch has one ratio, at its from end. Moving the other ratio there scales the impedance by its square.
    branch.tap_ratio /= to_end_ratio;
    branch.resistance_pu = impedance_pu.real() * to_end_ratio * to_end_ratio;
    branch.reactance_pu = impedance_pu.imag() * to_end_ratio * to_end_ratio;
    if (!std::isnormal(branch.tap_ratio) ||
        !std::isfinite(branch.resistance_pu + branch.reactance_pu + branch.from_shunt_mw + branch.from_shunt_mvar)) {
      throw raw_.error("the ratios and impedances are beyond any transformer");
    }
    const double ratio = branch.tap_ratio;
    raw_.grid.branches.push_back(std::move(branch));
    if (const std::optional<RawTapRange>& taps = winding.taps) {
      add_raw_tap_changer(
          raw_, raw_.grid.branches.size() - 1,
          taps_by_count(ratio, taps->min_ratio / to_end_ratio, taps->max_ratio / to_end_ratio, taps->tap_count),
          winding.table != 0, first_line_);
    }
  }

  // Reads winding 2's ratio. An empty line stands for the defaults, if what follows can only be the next record.
  [[nodiscard]] double read_second_ratio() const {
    const int line_above = raw_.line();
    raw_.continue_record();
    if (!raw_.is_quoted(3) && !(raw_.at_section_end() && !raw_.is_number(1))) return winding(1).branch.tap_ratio;
    if (raw_.line() == line_above + 1) throw raw_.error("the record above lacks its fourth line");
    raw_.unread_line();
    return 1;
  }

  void read_two_windings() {
    const std::complex<double> series_pu = impedance_pu(0, "R1-2", "X1-2", base_1_2_mva_);
    raw_.continue_record();
    RawWinding first = winding(0);
    add_magnetising_shunt(first);
    first.branch.to_index = buses_[1];
    first.branch.in_service = status_ == 1;
    if (impedance_code_ == 1 && base_1_2_mva_ != raw_.grid.base_mva)
      raw_.unused_transformer_bases.push_back({raw_.grid.branches.size(), base_1_2_mva_, first_line_});
    add_branch(std::move(first), series_pu, read_second_ratio());
  }

  [[nodiscard]] Bus star_point() const {
    const Bus& first = raw_.grid.buses[buses_[0]];
    return {.number = -++raw_.star_point_count,
            .kind = BusKind::isolated,
            .vm_pu = raw_.number(9, "VMSTAR", 1),
            .va_deg = raw_.number(10, "ANSTAR", 0),
            .base_kv = first.base_kv,
            .vm_min_pu = 0,
            .vm_max_pu = unlimited,
            .area = first.area,
            .zone = first.zone,
            .is_star_point = true};
  }

  void read_three_windings() {
    const std::array pairs_pu = {impedance_pu(0, "R1-2", "X1-2", base_1_2_mva_),
                                 impedance_pu(3, "R2-3", "X2-3", base_mva(5, "SBASE2-3")),
                                 impedance_pu(6, "R3-1", "X3-1", base_mva(8, "SBASE3-1"))};
    std::vector<Bus>& buses = raw_.grid.buses;
    buses.push_back(star_point());
    constexpr std::array status_that_opens = {4, 2, 3};
    for (int index = 0; index < 3; ++index) {
      raw_.continue_record();
      RawWinding star_winding = winding(index);
      if (index == 0) add_magnetising_shunt(star_winding);
      star_winding.branch.winding = index + 1;
      star_winding.branch.to_index = static_cast<BusIndex>(buses.size() - 1);
      star_winding.branch.in_service = status_ != 0 && status_ != status_that_opens.at(index);
      if (star_winding.branch.in_service && exists(buses[star_winding.branch.from_index]))
        buses.back().kind = BusKind::pq;
      add_branch(std::move(star_winding), star_impedance_pu(pairs_pu, index), 1);
    }
  }

  RawParser& raw_;
  int first_line_;
  bool has_three_windings_;
  std::array<BusIndex, 3> buses_;
  std::int64_t ratio_code_;
  std::int64_t impedance_code_;
  std::int64_t magnetising_code_;
  std::complex<double> magnetising_;
  int status_;
  bool corrects_bus_to_bus_;
  double base_1_2_mva_ = 0;
  Branch shared_fields_;
};

}  // namespace

void read_raw_transformer(RawParser& raw) { TransformerRecord(raw).read(); }

}  // namespace gridsplit
