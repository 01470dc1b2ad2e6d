// Reads DC lines. Each becomes a pair of fixed injections: those of its scheduled state, with its losses.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "formats/psse/raw_parser.hpp"

namespace gridsplit {
namespace {

constexpr double amps_per_ka = 1000;
constexpr double kw_per_mw = 1000;

// Towards 90 degrees, a converter's Mvar for each MW grow without bound.
constexpr double max_firing_angle_deg = 85;
// Below this overlap angle the converter equation nears 0 / 0, so its limit is used.
constexpr double min_overlap_rad = 1e-6;
// A power factor this low is taken as not given, as it would mean unbounded Mvar.
constexpr double min_power_factor = 1e-6;
// A converter's loss and current depend on each other. The loss is small beside the power, so a few iterations do.
constexpr int vsc_loss_iterations = 4;

// Returns the current that carries this power at a point whose voltage is `voltage_kv + ohms * current`.
double dc_current_ka(const RawParser& raw, double power_mw, double voltage_kv, double ohms) {
  const double discriminant = voltage_kv * voltage_kv + 4 * ohms * power_mw;
  if (voltage_kv <= 0 || discriminant < 0) throw raw.error("the DC voltage is too low for the scheduled power");
  return 2 * power_mw / (voltage_kv + std::sqrt(discriminant));
}

// A line-commutated converter, read from the current line.
struct LineCommutatedConverter {
  explicit LineCommutatedConverter(const RawParser& raw)
      : bus(raw.find_bus(0, "the converter bus")),
        bridge_count(raw.number(1, "NB", 1)),
        max_angle_deg(raw.number(2, "ANMX", 90)),
        min_angle_deg(raw.number(3, "ANMN", 0)),
        resistance_ohm(raw.number(4, "RC", 0)),
        reactance_ohm(raw.number(5, "XC", 0)),
        valve_kv(raw.number(6, "EBAS", 0) * raw.number(7, "TR", 1) / raw.number(8, "TAP", 1)) {}

  // From the converter equations in Kundur's Power System Stability and Control, chapter 10.
  [[nodiscard]] double mvar_per_mw(double vm_pu, double voltage_kv, double current_ka) const {
    using std::numbers::pi;
    const auto cosine = [](double angle_deg) {
      return std::cos(std::clamp(angle_deg, 0.0, max_firing_angle_deg) * pi / 180);
    };
    const double commutation_drop_kv = bridge_count * 3 / pi * reactance_ohm * current_ka;
    const double no_load_kv = bridge_count * 3 * std::numbers::sqrt2 / pi * valve_kv * vm_pu;
    // Where the file's tap would put the angle beyond its limits, the tap changer brings it back.
    const double cos_angle = std::fmin(
        cosine(min_angle_deg), std::fmax(cosine(max_angle_deg), (voltage_kv + commutation_drop_kv) / no_load_kv));
    const double commutation_start_rad = std::acos(cos_angle);
    const double commutation_end_rad =
        std::acos(cos_angle * (voltage_kv - commutation_drop_kv) / (voltage_kv + commutation_drop_kv));
    if (!(commutation_end_rad - commutation_start_rad > min_overlap_rad)) return std::tan(commutation_start_rad);
    return (2 * (commutation_end_rad - commutation_start_rad) + std::sin(2 * commutation_start_rad) -
            std::sin(2 * commutation_end_rad)) /
           (std::cos(2 * commutation_start_rad) - std::cos(2 * commutation_end_rad));
  }

  // The current is positive in a rectifier.
  [[nodiscard]] Converter converter(const RawParser& raw, BusIndex index, double voltage_kv, double current_ka) const {
    if (current_ka != 0 && !(voltage_kv > 0)) throw raw.error("the DC voltage is too low for the scheduled current");
    const double drawn_mw = raw.checked_mw(voltage_kv * current_ka);
    // In the cases that PSS/E has solved, the resistance costs voltage but no power.
    const double bridge_kv = voltage_kv + 2 * bridge_count * resistance_ohm * current_ka;
    const double vm_pu = raw.grid.buses[index].vm_pu;
    const double drawn_mvar = raw.checked_mw(std::abs(drawn_mw) * mvar_per_mw(vm_pu, bridge_kv, std::abs(current_ka)));
    return {index, -drawn_mw, -drawn_mvar, -drawn_mvar, -drawn_mvar, vm_pu};
  }

  std::optional<BusIndex> bus;
  double bridge_count;
  double max_angle_deg;
  double min_angle_deg;
  double resistance_ohm;
  double reactance_ohm;
  double valve_kv;  // The valve-side voltage when the bus is at 1 pu.
};

// A voltage-source converter, read from the current line.
struct VoltageSourceConverter {
  enum Control : std::uint8_t { out_of_service, dc_voltage_control, power_control };

  explicit VoltageSourceConverter(const RawParser& raw)
      : bus(raw.find_bus(0, "IBUS")),
        control(raw.digit_code(1, "TYPE", 2, 0)),
        holds_ac_voltage(raw.digit_code(2, "MODE", 2, 1) == 1),
        dc_setpoint(raw.number(3, "DCSET", 0)),
        ac_setpoint(raw.number(4, "ACSET", 1)),
        fixed_loss_mw(raw.number(5, "ALOSS", 0) / kw_per_mw),
        loss_mw_per_ka(raw.number(6, "BLOSS", 0)),
        min_loss_mw(raw.number(7, "MINLOSS", 0) / kw_per_mw),
        max_mvar(raw.number(11, "MAXQ", 9999)),
        min_mvar(raw.number(12, "MINQ", -9999)) {}

  [[nodiscard]] double loss_mw(double current_ka) const {
    return std::max(min_loss_mw, fixed_loss_mw + loss_mw_per_ka * std::abs(current_ka));
  }

  [[nodiscard]] Converter converter(const RawParser& raw, BusIndex index, double injection_mw) const {
    if (holds_ac_voltage) return {index, raw.checked_mw(injection_mw), 0, min_mvar, max_mvar, ac_setpoint};
    // ACSET is then a power factor.
    const double factor = std::abs(ac_setpoint);
    const double mvar_per_mw =
        factor > min_power_factor && factor < 1 ? std::sqrt(1 - factor * factor) / ac_setpoint : 0;
    const double injection_mvar = raw.checked_mw(injection_mw) * mvar_per_mw;
    return {index, injection_mw, injection_mvar, injection_mvar, injection_mvar, raw.grid.buses[index].vm_pu};
  }

  std::optional<BusIndex> bus;
  int control;
  bool holds_ac_voltage;
  double dc_setpoint;  // In kV, or in MW fed into the AC grid.
  double ac_setpoint;
  double fixed_loss_mw;
  double loss_mw_per_ka;
  double min_loss_mw;
  double max_mvar;
  double min_mvar;
};

// Returns what the converter that controls the DC voltage feeds into the AC grid: the other's power and all losses.
double voltage_controller_injection_mw(const RawParser& raw, const VoltageSourceConverter& voltage_controller,
                                       const VoltageSourceConverter& other, double line_ohm) {
  double current_ka = 0;  // Positive towards the other converter.
  for (int iteration = 0; iteration < vsc_loss_iterations; ++iteration) {
    current_ka =
        dc_current_ka(raw, other.dc_setpoint + other.loss_mw(current_ka), voltage_controller.dc_setpoint, -line_ohm);
  }
  return -voltage_controller.dc_setpoint * current_ka - voltage_controller.loss_mw(current_ka);
}

void warn_of_unknown_converter_bus(RawParser& raw, int line) {
  raw.warnings.add("a DC line to a bus that is not in the bus data is ignored", line);
}

struct DcTerminal {
  LineCommutatedConverter lcc;
  BusNumber bus_number;
  double setpoint;
};

// Each converter of a pole becomes a DC link to the converter that controls the pole's voltage.
void link_terminals(RawParser& raw, const std::vector<DcTerminal>& pole, BusNumber controller_bus,
                    bool is_power_order) {
  if (pole.empty()) return;
  const auto voltage_controller =
      std::find_if(pole.begin(), pole.end(), [&](const DcTerminal& one) { return one.bus_number == controller_bus; });
  if (voltage_controller == pole.end() || voltage_controller->setpoint == 0)
    throw raw.error("no converter holds the DC voltage (VCONV)");
  const double voltage_kv = std::abs(voltage_controller->setpoint);
  for (const DcTerminal& terminal : pole) {
    if (&terminal == &*voltage_controller || !terminal.lcc.bus || !voltage_controller->lcc.bus) continue;
    const double current_ka = terminal.setpoint / (is_power_order ? voltage_kv : amps_per_ka);
    raw.grid.dc_links.push_back(
        {terminal.lcc.converter(raw, *terminal.lcc.bus, voltage_kv, current_ka),
         voltage_controller->lcc.converter(raw, *voltage_controller->lcc.bus, voltage_kv, -current_ka)});
  }
}

}  // namespace

void read_raw_two_terminal_dc(RawParser& raw) {
  const int line = raw.line();
  const int mode = raw.digit_code(1, "MDC", 2, 0);  // 0 is blocked, 1 a power order and 2 a current order.
  const double line_ohm = raw.number(2, "RDC");
  const double setpoint = raw.number(3, "SETVL");
  const double scheduled_kv = raw.number(4, "VSCHD");
  // The scheduled voltage applies at this resistance along the line from the inverter.
  const double compounding_ohm = raw.number(6, "RCOMP", 0);
  double current_ka = mode == 2 ? std::abs(setpoint) / amps_per_ka : 0;
  if (mode == 1 && setpoint != 0) {  // Positive power is the rectifier's, negative the inverter's.
    current_ka = dc_current_ka(raw, std::abs(setpoint), scheduled_kv, (setpoint > 0 ? line_ohm : 0) - compounding_ohm);
  }
  const double inverter_kv = scheduled_kv - compounding_ohm * current_ka;
  raw.continue_record();
  const LineCommutatedConverter rectifier(raw);
  raw.continue_record();
  const LineCommutatedConverter inverter(raw);
  if (rectifier.bus && inverter.bus) {
    raw.grid.dc_links.push_back(
        {rectifier.converter(raw, *rectifier.bus, inverter_kv + line_ohm * current_ka, current_ka),
         inverter.converter(raw, *inverter.bus, inverter_kv, -current_ka), mode != 0});
  } else if (mode != 0) {
    warn_of_unknown_converter_bus(raw, line);
  }
}

void read_raw_vsc_dc(RawParser& raw) {
  const int line = raw.line();
  const bool is_on = raw.in_service(1, "MDC");
  const double line_ohm = raw.number(2, "RDC", 0);
  raw.continue_record();
  const VoltageSourceConverter first(raw);
  raw.continue_record();
  const VoltageSourceConverter second(raw);
  const bool in_service = is_on && first.control != VoltageSourceConverter::out_of_service &&
                          second.control != VoltageSourceConverter::out_of_service;
  if (!first.bus || !second.bus) {
    if (in_service) warn_of_unknown_converter_bus(raw, line);
    return;
  }
  const auto injection_mw = [&](const VoltageSourceConverter& end, const VoltageSourceConverter& other) {
    if (!in_service) return 0.0;
    if (end.control == VoltageSourceConverter::power_control) return end.dc_setpoint;
    return other.control == VoltageSourceConverter::power_control
               ? voltage_controller_injection_mw(raw, end, other, line_ohm)
               : 0.0;
  };
  if (in_service && first.control == second.control) {
    raw.warnings.add("a VSC DC line needs one converter of each TYPE; only the powers that it states are injected",
                     line);
  }
  raw.grid.dc_links.push_back({first.converter(raw, *first.bus, injection_mw(first, second)),
                               second.converter(raw, *second.bus, injection_mw(second, first)), in_service});
}

void read_raw_multi_terminal_dc(RawParser& raw) {
  constexpr int max_records = 999;
  const int line = raw.line();
  const std::int64_t converters = raw.whole(1, "NCONV", 0, max_records);
  const std::int64_t further_lines = raw.whole(2, "NDCBS", 0, max_records) + raw.whole(3, "NDCLN", 0, max_records);
  const int mode = raw.digit_code(4, "MDC", 2, 0);
  const BusNumber positive_controller_bus = raw.bus_number(5, "VCONV", 0);
  const BusNumber negative_controller_bus = raw.bus_number(7, "VCONVN", 0);
  std::vector<DcTerminal> positive_pole;
  std::vector<DcTerminal> negative_pole;
  bool are_buses_known = true;
  for (int converter = 0; converter < converters; ++converter) {
    raw.continue_record();
    const DcTerminal terminal{LineCommutatedConverter(raw), raw.bus_number(0, "IB"), raw.number(12, "SETVL", 0)};
    are_buses_known = are_buses_known && terminal.lcc.bus;
    (negative_controller_bus != 0 && raw.number(15, "CNVCOD", 1) < 0 ? negative_pole : positive_pole)
        .push_back(terminal);
  }
  if (mode != 0 && !are_buses_known) {
    warn_of_unknown_converter_bus(raw, line);
  } else if (mode != 0) {
    link_terminals(raw, positive_pole, positive_controller_bus, mode == 1);
    link_terminals(raw, negative_pole, negative_controller_bus, mode == 1);
    raw.warnings.add("the line losses of a multi-terminal DC line are ignored", line);
  }
  for (int skipped = 0; skipped < further_lines; ++skipped) raw.continue_record();
}

}  // namespace gridsplit
