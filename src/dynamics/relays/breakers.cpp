#include "dynamics/relays/breakers.hpp"

#include <fmt/format.h>

#include <cmath>

#include "dynamics/engine/schedule.hpp"
#include "dynamics/relays/kinds.hpp"

namespace gridsplit {
namespace {

// Each instant with events costs a factorisation, and a sag reaches a thousand buses at as many instants. So
// under-voltage shedding waits for the next multiple of this, as a digital relay waits for its next pass.
constexpr double voltage_shedding_pass_s = 0.005;

std::string reason_of(const RelayStage& stage, bool has_moved_limit) {
  if (stage.relay == RelayKind::pole_slip)
    return stage.slips == 1 ? "slipped a pole" : fmt::format("slipped {} poles", stage.slips);
  const char* const side = acts_above_limit(stage.relay) ? "above" : "below";
  const std::string state = reads_frequency(stage.relay) ? fmt::format("frequency {} {:g} Hz", side, stage.limit_hz)
                            : has_moved_limit ? fmt::format("voltage {:g} pu {} its first value", stage.margin_pu, side)
                                              : fmt::format("voltage {} {:g} pu", side, stage.limit_pu);
  return fmt::format("{} for {:g} s{}", state, stage.delay_s, stage.is_cumulative ? " in all" : "");
}

// Rounded down to a figure that a file keeps.
double sheddable_mw(const PowerSystem& system, BusIndex bus) {
  const int node = system.network().node_of(bus);
  if (!system.network().is_energised(node)) return 0;
  constexpr double summation_error_mw = 1e-9;
  const double left_mw = system.loads().left_mw()[node];
  return as_saved(as_saved(left_mw) > left_mw + summation_error_mw ? left_mw - saved_resolution : left_mw);
}

}  // namespace

Breakers::Breakers(const Grid& grid, double until_s)
    : grid_(grid),
      targets_(grid),
      until_s_(until_s),
      is_unit_tripped_(grid.units.size()),
      has_operated_at_unit_(grid.units.size()),
      has_operated_at_bus_(grid.buses.size()) {}

void Breakers::order(const RelayOperation& operation, const RelayStage& stage, const PowerSystem& system, double now_s,
                     std::vector<Event>& schedule) {
  const auto [node, unit] = operation.site;
  const BusIndex bus = system.network().bus_of(node);
  double opens_s = operation.opens_s;
  if (stage.relay == RelayKind::under_voltage_shedding)
    opens_s = std::ceil((opens_s - time_tolerance_s) / voltage_shedding_pass_s) * voltage_shedding_pass_s;
  Event event{.kind = unit < 0 ? EventKind::shed_load : EventKind::trip_unit,
              .time_s = as_saved(as_saved(opens_s) < now_s ? now_s + saved_resolution : opens_s),
              .bus = grid_.buses[bus].number,
              .unit = unit < 0 ? "" : grid_.units[unit].id,
              .mw = as_saved(stage.shed_percent / 100 * system.loads().initial_mw()[node]),
              .by = name_of(stage.relay),
              .reason = reason_of(stage, operation.has_moved_limit)};
  if (event.time_s > until_s_ || (unit < 0 && event.mw == 0)) return;
  if (unit < 0) {
    has_operated_at_bus_[bus] = 1;
  } else {
    for (const int index : targets_.units(event)) has_operated_at_unit_[index] = 1;
  }
  if (!is_void(event, system)) add_to_schedule(std::move(event), schedule);
}

bool Breakers::is_void(const Event& event, const PowerSystem& system) const {
  if (changes_network(event.kind)) return false;
  if (event.kind == EventKind::shed_load) {
    const BusIndex bus = targets_.bus(event);
    return has_operated_at_bus_[bus] != 0 && sheddable_mw(system, bus) <= 0;
  }
  return std::ranges::all_of(targets_.units(event),
                             [&](int unit) { return has_operated_at_unit_[unit] != 0 && is_unit_tripped_[unit] != 0; });
}

bool Breakers::admit(Event& event, const PowerSystem& system) {
  if (is_void(event, system)) return false;
  if (event.kind == EventKind::trip_unit) {
    for (const int unit : targets_.units(event)) is_unit_tripped_[unit] = 1;
  } else if (event.kind == EventKind::shed_load && has_operated_at_bus_[targets_.bus(event)] != 0) {
    event.mw = std::min(event.mw, sheddable_mw(system, targets_.bus(event)));
  }
  return true;
}

void Breakers::prune(std::vector<Event>& schedule, const PowerSystem& system) const {
  std::erase_if(schedule, [&](const Event& event) { return is_void(event, system); });
}

}  // namespace gridsplit
