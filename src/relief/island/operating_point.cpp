#include "relief/island/operating_point.hpp"

#include "relief/orders.hpp"

namespace gridsplit {

void OperatingPoint::store(const Network& network, Grid& after) const {
  for (int node = 0; node < network.size(); ++node) {
    Bus& bus = after.buses[network.buses[node]];
    bus.vm_pu = vm_pu[node];
    bus.va_deg = va_rad[node] / degree_rad;
  }
  // A plant on a load bus that serves as the reference regulates, and so needs a voltage order.
  if (Bus& bus = after.buses[network.buses[reference_node]]; bus.kind == BusKind::pq) bus.kind = BusKind::slack;
  for (const Control& control : controls) {
    using enum Control::Kind;
    if (control.kind == load_shedding) shed_load(after.buses[network.buses[control.node]], control.value);
    if (control.kind == shunt && control.is_moved()) switch_shunt(after, control.device, control.value);
    if (control.kind == tap && control.is_moved())
      after.branches[network.links[control.link].branch].tap_ratio = control.value / per_mille;
    if (control.kind != active_output) continue;
    Unit& unit = after.units[control.unit];
    unit.output_mw = control.value;
    if (has_voltage_order[control.node]) set_voltage(unit, vm_pu[control.node]);
  }
  for (const int unit : tripped_units) after.units[unit].in_service = false;
}

}  // namespace gridsplit
