#include <algorithm>

#include "grid/inverter_marks.hpp"
#include "grid/naming.hpp"
#include "grid/validation.hpp"
#include "gridsplit/flow.hpp"
#include "record.hpp"

namespace gridsplit::python {
namespace {

template <typename Element, typename Number>
Array<Number> column(const std::vector<Element>& elements, Number Element::*member) {
  std::vector<Number> numbers(elements.size());
  std::ranges::transform(elements, numbers.begin(), member);
  return to_array(std::move(numbers));
}

void bind_elements(nb::module_& module) {
  Record<Bus> bus(module, "Bus", "Its kind is 1 (load), 2 (voltage-controlled), 3 (slack) or 4 (isolated).");
  bus.type.def_prop_ro("kind", [](const Bus& self) { return static_cast<int>(self.kind); });
  bus.field("number", &Bus::number)
      .set_by("kind",
              [](Bus& self, nb::handle value) {
                const int kind = nb::cast<int>(value);
                if (kind < 1 || kind > 4) throw InputError("a bus's kind is 1, 2, 3 or 4");
                self.kind = static_cast<BusKind>(kind);
              })
      .field("load_mw", &Bus::load_mw)
      .field("load_mvar", &Bus::load_mvar)
      .field("shunt_mw", &Bus::shunt_mw)
      .field("shunt_mvar", &Bus::shunt_mvar)
      .field("vm_pu", &Bus::vm_pu)
      .field("va_deg", &Bus::va_deg)
      .field("base_kv", &Bus::base_kv)
      .field("vm_min_pu", &Bus::vm_min_pu)
      .field("vm_max_pu", &Bus::vm_max_pu)
      .field("area", &Bus::area)
      .field("zone", &Bus::zone)
      .field("name", &Bus::name)
      .field("is_star_point", &Bus::is_star_point)
      .field("current_share_of_mw", &Bus::current_share_of_mw)
      .field("impedance_share_of_mw", &Bus::impedance_share_of_mw)
      .field("current_share_of_mvar", &Bus::current_share_of_mvar)
      .field("impedance_share_of_mvar", &Bus::impedance_share_of_mvar)
      .field("load_vm_pu", &Bus::load_vm_pu);
  Record<Unit>(module, "Unit", "A generating unit. `bus_index` is a position in Grid.buses.")
      .field("bus_index", &Unit::bus_index)
      .field("id", &Unit::id)
      .field("in_service", &Unit::in_service)
      .field("output_mw", &Unit::output_mw)
      .field("output_mvar", &Unit::output_mvar)
      .field("min_mw", &Unit::min_mw)
      .field("max_mw", &Unit::max_mw)
      .field("min_mvar", &Unit::min_mvar)
      .field("max_mvar", &Unit::max_mvar)
      .field("vm_setpoint_pu", &Unit::vm_setpoint_pu)
      .field("base_mva", &Unit::base_mva)
      .field("source_resistance_pu", &Unit::source_resistance_pu)
      .field("source_reactance_pu", &Unit::source_reactance_pu)
      .field("regulated_bus_index", &Unit::regulated_bus_index)
      .field("regulated_vm_pu", &Unit::regulated_vm_pu)
      .field("regulation_share_percent", &Unit::regulation_share_percent)
      .field("step_up_resistance_pu", &Unit::step_up_resistance_pu)
      .field("step_up_reactance_pu", &Unit::step_up_reactance_pu)
      .field("step_up_ratio", &Unit::step_up_ratio)
      .field("forms_voltage", &Unit::forms_voltage)
      .field("inverter", &Unit::inverter);
  Record<Branch>(module, "Branch",
                 "A pi section behind an ideal transformer at the from end. A rating of 0 is no limit.")
      .field("from_index", &Branch::from_index)
      .field("to_index", &Branch::to_index)
      .field("kind", &Branch::kind)
      .field("in_service", &Branch::in_service)
      .field("circuit", &Branch::circuit)
      .field("resistance_pu", &Branch::resistance_pu)
      .field("reactance_pu", &Branch::reactance_pu)
      .field("charging_pu", &Branch::charging_pu)
      .field("tap_ratio", &Branch::tap_ratio)
      .field("shift_deg", &Branch::shift_deg)
      .field("rating_mva", &Branch::rating_mva)
      .field("short_term_rating_mva", &Branch::short_term_rating_mva)
      .field("emergency_rating_mva", &Branch::emergency_rating_mva)
      .field("angle_min_deg", &Branch::angle_min_deg)
      .field("angle_max_deg", &Branch::angle_max_deg)
      .field("from_shunt_mw", &Branch::from_shunt_mw)
      .field("from_shunt_mvar", &Branch::from_shunt_mvar)
      .field("to_shunt_mw", &Branch::to_shunt_mw)
      .field("to_shunt_mvar", &Branch::to_shunt_mvar)
      .field("winding", &Branch::winding)
      .field("record", &Branch::record)
      .field("ratings_are_currents", &Branch::ratings_are_currents);
  Record<Converter>(module, "Converter", "One end of a DC link.")
      .field("bus_index", &Converter::bus_index)
      .field("injection_mw", &Converter::injection_mw)
      .field("injection_mvar", &Converter::injection_mvar)
      .field("min_mvar", &Converter::min_mvar)
      .field("max_mvar", &Converter::max_mvar)
      .field("vm_setpoint_pu", &Converter::vm_setpoint_pu)
      .field("regulates_voltage", &Converter::regulates_voltage);
  Record<DcLink>(module, "DcLink", "A pair of injections of fixed MW.")
      .field("from_end", &DcLink::from)
      .field("to_end", &DcLink::to)
      .field("in_service", &DcLink::in_service);
  Record<SwitchedShunt>(module, "SwitchedShunt",
                        "A bank that an order may switch. Its `mvar`, injected at 1 pu, are part of its bus's shunt.")
      .field("bus_index", &SwitchedShunt::bus_index)
      .field("id", &SwitchedShunt::id)
      .field("mvar", &SwitchedShunt::mvar)
      .field("settings_mvar", &SwitchedShunt::settings_mvar);
  Record<TapChanger>(module, "TapChanger", "An on-load tap changer. `branch_index` is a position in Grid.branches.")
      .field("branch_index", &TapChanger::branch_index)
      .field("ratios", &TapChanger::ratios);
  Record<BranchName>(module, "BranchName", "The branches between two buses, or one circuit of them.")
      .field("from_bus", &BranchName::from)
      .field("to_bus", &BranchName::to)
      .field("circuit", &BranchName::circuit)
      .field("third_bus", &BranchName::third)
      .field("winding", &BranchName::winding);
}

Grid scaled_copy(Grid grid, double load_level, const std::vector<BranchName>& outages) {
  check_grid(grid);
  for (const int index : find_branches(grid, outages, OutOfService::skip)) grid.branches[index].in_service = false;
  for (Bus& bus : grid.buses) {
    bus.load_mw *= load_level;
    bus.load_mvar *= load_level;
  }
  for (Unit& unit : grid.units) unit.output_mw *= load_level;
  return grid;
}

Grid marked_copy(Grid grid, const std::vector<std::pair<std::string, std::string>>& kinds_of_units) {
  std::vector<InverterMark> marks;
  marks.reserve(kinds_of_units.size());
  for (const auto& [units, kind] : kinds_of_units) marks.push_back({units, inverter_kind_named(kind)});
  mark_inverters(grid, marks);
  return grid;
}

}  // namespace

void bind_grid(nb::module_& module) {
  bind_elements(module);
  Record<Grid>(module, "Grid", "Every record of a case, those out of service too. It cannot be changed.")
      .field("name", &Grid::name)
      .field("base_mva", &Grid::base_mva)
      .field("buses", &Grid::buses)
      .field("units", &Grid::units)
      .field("branches", &Grid::branches)
      .field("dc_links", &Grid::dc_links)
      .field("frequency_hz", &Grid::frequency_hz)
      .field("is_plain_graph", &Grid::is_plain_graph)
      .field("warnings", &Grid::warnings)
      .field("switched_shunts", &Grid::switched_shunts)
      .field("tap_changers", &Grid::tap_changers)
      .type
      .def_prop_ro(
          "bus_numbers", [](const Grid& self) { return column(self.buses, &Bus::number); }, nb::rv_policy::automatic)
      .def_prop_ro(
          "load_mw", [](const Grid& self) { return column(self.buses, &Bus::load_mw); }, nb::rv_policy::automatic,
          "By bus.")
      .def_prop_ro(
          "output_mw", [](const Grid& self) { return column(self.units, &Unit::output_mw); }, nb::rv_policy::automatic,
          "By unit.");
  module.def("scaled_copy", scaled_copy);
  module.def("marked_copy", marked_copy);

  Record<BranchFlow>(module, "BranchFlow", "What enters a branch at each end.")
      .field("from_mw", &BranchFlow::from_mw)
      .field("from_mvar", &BranchFlow::from_mvar)
      .field("to_mw", &BranchFlow::to_mw)
      .field("to_mvar", &BranchFlow::to_mvar);
  Record<FlowIsland>(module, "FlowIsland", "A connected part of the grid. A dark one has no unit in service.")
      .field("reference_bus", &FlowIsland::reference_bus)
      .field("buses", &FlowIsland::buses)
      .field("dark", &FlowIsland::dark)
      .field("converged", &FlowIsland::converged)
      .field("iterations", &FlowIsland::iterations);
  Record<Flow>(module, "Flow",
               "A power flow. Its arrays run parallel to the grid's lists, with 0 where nothing is solved.")
      .field("converged", &Flow::converged)
      .field("reason", &Flow::reason)
      .field("losses_mw", &Flow::losses_mw)
      .field("seconds", &Flow::seconds)
      .field("vm_pu", &Flow::vm_pu)
      .field("va_deg", &Flow::va_deg)
      .field("island_of_bus", &Flow::island_of_bus)
      .field("branches", &Flow::branches)
      .field("unit_mw", &Flow::unit_mw)
      .field("unit_mvar", &Flow::unit_mvar)
      .field("islands", &Flow::islands)
      .field("warnings", &Flow::warnings)
      .field("load_mw", &Flow::load_mw)
      .field("load_mvar", &Flow::load_mvar)
      .field("converter_mvar", &Flow::converter_mvar);
}

}  // namespace gridsplit::python
