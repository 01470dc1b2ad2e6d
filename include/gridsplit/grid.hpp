#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace gridsplit {

/// A bus as the user's file numbers it.
using BusNumber = std::int64_t;
/// A position in Grid::buses.
using BusIndex = std::int32_t;

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The power-flow bus types. An isolated bus does not exist, nor does anything attached to it.
enum class BusKind : std::uint8_t { pq = 1, pv = 2, slack = 3, isolated = 4 };

struct Bus {
  BusNumber number = 0;
  BusKind kind = BusKind::pq;
  double load_mw = 0;
  double load_mvar = 0;
  double shunt_mw = 0;    ///< Drawn at 1 pu.
  double shunt_mvar = 0;  ///< Injected at 1 pu.
  double vm_pu = 1;
  double va_deg = 0;
  double base_kv = 0;
  double vm_min_pu = 0.9;
  double vm_max_pu = 1.1;
  int area = 1;
  int zone = 1;
  std::string name;
  /// The inner node of a three-winding transformer. Its number is ours, below 0, and no result names it.
  bool is_star_point = false;
  /// In a power flow, these shares of the load are a constant current or impedance, and the rest is constant power.
  /// The whole load is `load_mw` and `load_mvar` at a voltage of `load_vm_pu`.
  double current_share_of_mw = 0;
  double impedance_share_of_mw = 0;
  double current_share_of_mvar = 0;
  double impedance_share_of_mvar = 0;
  double load_vm_pu = 1;
};

/// A battery follows the grid too, and can draw power.
enum class InverterKind : std::uint8_t { none, grid_following, battery, grid_forming };

/// A generating unit.
struct Unit {
  BusIndex bus_index = 0;
  bool in_service = true;
  double output_mw = 0;
  double output_mvar = 0;
  double min_mw = 0;
  double max_mw = unlimited;
  double min_mvar = -unlimited;
  double max_mvar = unlimited;
  double vm_setpoint_pu = 1;
  double base_mva = 100;
  std::string id = "1";  ///< Tells the units of one bus apart.
  /// The impedance behind which a classical machine stands, on base_mva. 0 where the file gives none.
  double source_resistance_pu = 0;
  double source_reactance_pu = 0;
  /// Another bus whose voltage the unit holds at `regulated_vm_pu`, or -1. Where that bus is out of its reach, as in
  /// another island, the unit holds its own bus at `vm_setpoint_pu`.
  BusIndex regulated_bus_index = -1;
  double regulated_vm_pu = 1;
  double regulation_share_percent = 100;  ///< Its plant's weight among the plants that hold one bus.
  /// A step-up transformer that is no branch of the grid, on base_mva. Only a simulation sees it: the unit's output and
  /// set point are those at its bus.
  double step_up_resistance_pu = 0;
  double step_up_reactance_pu = 0;
  double step_up_ratio = 1;
  /// False for a source that only follows the grid's voltage. An island with no other unit is dark.
  bool forms_voltage = true;
  /// What kind of inverter plant it is, for typical dynamics and for groups by region. No power flow depends on it.
  InverterKind inverter = InverterKind::none;
};

enum class BranchKind : std::uint8_t { line, transformer, switching_device };

/// A pi section behind an ideal transformer at the from end, in per unit of Grid::base_mva.
struct Branch {
  BusIndex from_index = 0;
  BusIndex to_index = 0;
  BranchKind kind = BranchKind::line;
  bool in_service = true;
  std::string circuit = "1";
  double resistance_pu = 0;
  double reactance_pu = 0;
  double charging_pu = 0;
  double tap_ratio = 1;
  double shift_deg = 0;
  double rating_mva = 0;  ///< In all three ratings, 0 means no limit.
  double short_term_rating_mva = 0;
  double emergency_rating_mva = 0;
  double angle_min_deg = -360;
  double angle_max_deg = 360;
  /// Shunts that stand directly at the two buses and go out with the branch: line reactors, magnetising current.
  double from_shunt_mw = 0;    ///< Drawn at 1 pu.
  double from_shunt_mvar = 0;  ///< Injected at 1 pu.
  double to_shunt_mw = 0;
  double to_shunt_mvar = 0;
  /// A three-winding transformer is three branches in a row, windings 1, 2 and 3, each from its bus to the star point.
  int winding = 0;
  /// Its place among the file's branch records, from 1. 0 stands for its place in Grid::branches.
  int record = 0;
  /// The ratings are currents, given as the MVA that they carry at 1 pu.
  bool ratings_are_currents = false;
};

/// The branches between two buses, in either order.
struct BranchName {
  BusNumber from = 0;
  BusNumber to = 0;
  std::string circuit;  ///< Empty for all of them.
  BusNumber third = 0;  ///< With it, only a three-winding transformer between the three buses.
  int winding = 0;      ///< 1 to 3, or 0 for each winding at a bus that is named.
};

/// One end of a DC link.
struct Converter {
  BusIndex bus_index = 0;
  double injection_mw = 0;  ///< Negative where the link draws.
  double injection_mvar = 0;
  double min_mvar = -unlimited;
  double max_mvar = unlimited;
  double vm_setpoint_pu = 1;
  bool regulates_voltage = false;  ///< It holds its bus at the set point, and `injection_mvar` is only a first guess.
};

/// A pair of injections of fixed MW. It holds no island together.
struct DcLink {
  Converter from;
  Converter to;
  bool in_service = true;
};

/// A bank of capacitors or reactors that an order may switch.
struct SwitchedShunt {
  BusIndex bus_index = 0;
  std::string id = "1";               ///< Tells the switched shunts of one bus apart.
  double mvar = 0;                    ///< Injected at 1 pu as it is set. This is part of Bus::shunt_mvar.
  std::vector<double> settings_mvar;  ///< Those that it can be switched to, ascending.
};

/// An on-load tap changer, with which an order may change a transformer's Branch::tap_ratio.
struct TapChanger {
  int branch_index = 0;
  std::vector<double> ratios;  ///< One for each tap, ascending.
};

/// Every record of a case in file order, those out of service too.
struct Grid {
  std::string name;
  double base_mva = 100;
  std::vector<Bus> buses;
  std::vector<Unit> units;
  std::vector<Branch> branches;
  std::vector<DcLink> dc_links;
  double frequency_hz = 0;            ///< 0 where the file does not say.
  bool is_plain_graph = false;        ///< It has no electrical data, so no power flow can be run on it.
  std::vector<std::string> warnings;  ///< What the reader ignored or assumed that could change a result.
  /// No power flow moves these by itself.
  std::vector<SwitchedShunt> switched_shunts;
  std::vector<TapChanger> tap_changers;
};

/// Counts and plain sums over what is in service. A three-winding transformer is one branch and no bus.
struct GridSummary {
  int buses = 0;
  int branches = 0;
  int units = 0;
  int dc_links = 0;
  int connected_parts = 0;
  double generation_mw = 0;  ///< With the ends of DC links.
  double load_mw = 0;
  std::string fingerprint;  ///< Of the buses and branches, not of the injections.
};

[[nodiscard]] GridSummary summarise(const Grid& grid);

}  // namespace gridsplit
