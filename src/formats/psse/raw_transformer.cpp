// In PSS/E, each winding is an ideal transformer from its bus to the impedances, which lie between them.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <complex>

#include "formats/limits.hpp"
#include "formats/psse/raw_case.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

constexpr double watts_per_mw = 1e6;

struct RawWinding {
  Branch branch;          // From its bus, with its ratio in pu of that bus's base voltage.
  double nominal_pu = 1;  // NOMV, likewise.
  int table = 0;
};

// The reactive part of an impedance or admittance.
double other_leg(double magnitude, double real_part) {
  return std::sqrt(std::max(0.0, magnitude * magnitude - real_part * real_part));
}

// From the impedances 1-2, 2-3 and 3-1. Where they cancel, the result is 0 and not rounding noise.
std::complex<double> star_leg_pu(const std::array<std::complex<double>, 3>& pairs_pu, int index) {
  const std::complex<double> opposite_pu = pairs_pu.at((index + 1) % 3);
  const std::complex<double> leg_pu = (pairs_pu.at(index) + pairs_pu.at((index + 2) % 3) - opposite_pu) / 2.0;
  return std::abs(leg_pu) < 1e-12 * std::abs(opposite_pu) ? 0 : leg_pu;
}

class TransformerRecord {
 public:
  explicit TransformerRecord(RawCase& raw)
      : raw_(raw),
        first_line_(raw.line()),
        has_three_(raw.bus_number(2, "K", 0) != 0),
        buses_{raw.bus(0, "I"), raw.bus(1, "J"), has_three_ ? raw.bus(2, "K") : 0},
        ratio_code_(raw.whole(4, "CW", 1, 3, 1)),
        impedance_code_(raw.whole(5, "CZ", 1, 3, 1)),
        magnetising_code_(raw.whole(6, "CM", 1, 2, 1)),
        magnetising_(raw.number(7, "MAG1", 0), raw.number(8, "MAG2", 0)),
        status_(raw.code(11, "STAT", has_three_ ? 4 : 1, 1)),
        corrects_pairs_(has_three_ && raw.revision >= 34 && raw.code(21, "ZCOD", 1, 0) == 1) {
    std::ignore = raw.text(10);  // An open quote would hide STAT.
    common_.kind = BranchKind::transformer;
    common_.circuit = raw.text(3, "1");
    common_.record = raw.next_branch_record();
  }

  void read() {
    raw_.continue_record();
    pair_base_mva_ = base_mva(2, "SBASE1-2");
    if (has_three_) {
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

  // On the system's base.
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
      impedance = {resistance_pu, std::copysign(other_leg(impedance.imag(), resistance_pu), impedance.imag())};
    }
    return impedance * (raw_.grid.base_mva / own_base_mva);
  }

  // From the current line.
  [[nodiscard]] RawWinding winding(int index) const {
    RawWinding winding{.branch = common_};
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
    if (index == 1 && !has_three_) return winding;

    branch.shift_deg = raw_.number(2, "ANG", 0);
    raw_.read_ratings(3, branch);
    // Revision 34 brought nine more ratings, and 35 a node before the table.
    const std::size_t control_field = raw_.revision >= 34 ? 15 : 6;
    if (raw_.whole(control_field, "COD", -9, 9, 0) > 0 && status_ != 0) {
      raw_.warn("a transformer's automatic control is ignored: its ratio and angle stay as in the file");
    }
    winding.table =
        static_cast<int>(raw_.whole(control_field + (raw_.revision >= 35 ? 8 : 7), "TAB", 0, max_region, 0));
    return winding;
  }

  void magnetise(RawWinding& first) const {
    std::complex<double> power_mva = magnetising_ * raw_.grid.base_mva;
    if (magnetising_code_ == 2) {  // The no-load loss in watts and the exciting current, at the nominal voltage.
      const double loss_mw = magnetising_.real() / watts_per_mw;
      power_mva = {loss_mw, -other_leg(magnetising_.imag() * pair_base_mva_, loss_mw)};
      power_mva /= first.nominal_pu * first.nominal_pu;
    }
    first.branch.from_shunt_mw = power_mva.real();
    first.branch.from_shunt_mvar = power_mva.imag();
  }

  void add(RawWinding winding, std::complex<double> impedance_pu, double far_ratio) const {
    Branch& branch = winding.branch;
    if (winding.table != 0 && corrects_pairs_) {
      raw_.warn("an impedance correction between a transformer's buses (ZCOD = 1) is ignored");
    } else if (winding.table != 0) {
      raw_.corrections.insert(
          {winding.table, {raw_.grid.branches.size(), branch.tap_ratio, branch.shift_deg, first_line_}});
    }
    // Moving the far ratio to the from end carries the impedance through it.
    branch.tap_ratio /= far_ratio;
    branch.resistance_pu = impedance_pu.real() * far_ratio * far_ratio;
    branch.reactance_pu = impedance_pu.imag() * far_ratio * far_ratio;
    if (!std::isnormal(branch.tap_ratio) ||
        !std::isfinite(branch.resistance_pu + branch.reactance_pu + branch.from_shunt_mw + branch.from_shunt_mvar)) {
      throw raw_.error("the ratios and impedances are beyond any transformer");
    }
    raw_.grid.branches.push_back(std::move(branch));
  }

  // An empty last line stands for its defaults, if what follows can only be the next record.
  [[nodiscard]] double read_second_ratio() const {
    const int line_above = raw_.line();
    raw_.continue_record();
    if (!raw_.is_quoted(3) && !(raw_.at_section_end() && !raw_.is_number(1))) return winding(1).branch.tap_ratio;
    if (raw_.line() == line_above + 1) throw raw_.error("the record above lacks its fourth line");
    raw_.hold_line();
    return 1;
  }

  void read_two_windings() {
    const std::complex<double> between_pu = impedance_pu(0, "R1-2", "X1-2", pair_base_mva_);
    raw_.continue_record();
    RawWinding first = winding(0);
    magnetise(first);
    first.branch.to_index = buses_[1];
    first.branch.in_service = status_ == 1;
    add(std::move(first), between_pu, read_second_ratio());
  }

  [[nodiscard]] Bus star_point() const {
    const Bus& first = raw_.grid.buses[buses_[0]];
    return {.number = -++raw_.star_points,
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
    const std::array pairs_pu = {impedance_pu(0, "R1-2", "X1-2", pair_base_mva_),
                                 impedance_pu(3, "R2-3", "X2-3", base_mva(5, "SBASE2-3")),
                                 impedance_pu(6, "R3-1", "X3-1", base_mva(8, "SBASE3-1"))};
    std::vector<Bus>& buses = raw_.grid.buses;
    buses.push_back(star_point());
    constexpr std::array status_without = {4, 2, 3};
    for (int index = 0; index < 3; ++index) {
      raw_.continue_record();
      RawWinding leg = winding(index);
      if (index == 0) magnetise(leg);
      leg.branch.winding = index + 1;
      leg.branch.to_index = static_cast<BusIndex>(buses.size() - 1);
      leg.branch.in_service = status_ != 0 && status_ != status_without.at(index);
      if (leg.branch.in_service && exists(buses[leg.branch.from_index])) buses.back().kind = BusKind::pq;
      add(std::move(leg), star_leg_pu(pairs_pu, index), 1);
    }
  }

  RawCase& raw_;
  int first_line_;
  bool has_three_;
  std::array<BusIndex, 3> buses_;
  std::int64_t ratio_code_;
  std::int64_t impedance_code_;
  std::int64_t magnetising_code_;
  std::complex<double> magnetising_;
  int status_;
  bool corrects_pairs_;
  double pair_base_mva_ = 0;
  Branch common_;
};

}  // namespace

void read_raw_transformer(RawCase& raw) { TransformerRecord(raw).read(); }

}  // namespace gridsplit
