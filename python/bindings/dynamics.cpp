#include "defence/options.hpp"
#include "dynamics/relays/kinds.hpp"
#include "gridsplit/coherency.hpp"
#include "gridsplit/defence.hpp"
#include "record.hpp"

namespace gridsplit::python {
namespace {

void bind_simulation_input(nb::module_& module) {
  Record<ModelRecord>(module, "ModelRecord", "A machine's or a controller's model, as a DYR file gives it.")
      .field("bus", &ModelRecord::bus)
      .field("unit", &ModelRecord::unit)
      .field("model", &ModelRecord::model)
      .field("parameters", &ModelRecord::parameters)
      .field("base_mva", &ModelRecord::base_mva)
      .field("reactance_pu", &ModelRecord::reactance_pu)
      .field("line", &ModelRecord::line);
  Record<Dynamics>(module, "Dynamics", "The models of a grid's units.")
      .field("name", &Dynamics::name)
      .field("records", &Dynamics::records)
      .field("assumptions", &Dynamics::assumptions)
      .field("uses_textbook_swing_equation", &Dynamics::uses_textbook_swing_equation);
  Record<LoadModel>(module, "LoadModel", "The shares of each load, which add up to 1.")
      .field("impedance", &LoadModel::impedance)
      .field("current", &LoadModel::current)
      .field("power", &LoadModel::power);
  Record<LoadFrequencyFactors>(module, "LoadFrequencyFactors", "The % by which loads rise for 1 % of frequency.")
      .field("mw", &LoadFrequencyFactors::mw)
      .field("mvar", &LoadFrequencyFactors::mvar);
  Record<SheddingStage>(module, "SheddingStage", "A stage of under-frequency load shedding.")
      .field("below_percent", &SheddingStage::below_percent)
      .field("shed_percent", &SheddingStage::shed_percent)
      .field("delay_s", &SheddingStage::delay_s);
  Record<SurvivalBands>(module, "SurvivalBands", "What an island must keep to.")
      .field("frequency_percent", &SurvivalBands::frequency_percent)
      .field("final_frequency_percent", &SurvivalBands::final_frequency_percent)
      .field("min_voltage_pu", &SurvivalBands::min_voltage_pu)
      .field("max_voltage_pu", &SurvivalBands::max_voltage_pu);
}

void bind_protection(nb::module_& module) {
  Record<RelayStage>(module, "RelayStage", "One stage of a relay, for all buses, for one, or for a unit.")
      .field("relay", &RelayStage::relay)
      .field("bus", &RelayStage::bus)
      .field("unit", &RelayStage::unit)
      .field("off", &RelayStage::is_off)
      .field("limit_hz", &RelayStage::limit_hz)
      .field("limit_pu", &RelayStage::limit_pu)
      .field("margin_pu", &RelayStage::margin_pu)
      .field("delay_s", &RelayStage::delay_s)
      .field("cumulative", &RelayStage::is_cumulative)
      .field("slips", &RelayStage::slips)
      .field("shed_percent", &RelayStage::shed_percent)
      .field("breaker_s", &RelayStage::breaker_s)
      .field("line", &RelayStage::line);
  Record<Protection>(module, "Protection", "The relays of a grid: these stages, and elsewhere the typical ones.")
      .field("name", &Protection::name)
      .field("include_typical", &Protection::includes_typical)
      .field("relays", &Protection::relays)
      .type.def("to_json", nb::overload_cast<const Protection&>(to_json), "As a file for read_protection().");
}

void bind_curves(nb::module_& module) {
  Record<Curves> curves(module, "Curves",
                        "Quantities over time: a row of `values` for each time, and a column for each name.");
  curves.field("names", &Curves::names)
      .field("time_s", &Curves::time_s)
      .field("warnings", &Curves::warnings)
      .set_by("values", [](Curves& self, nb::handle value) {
        const auto table = nb::cast<nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>>(value);
        self.values.assign(table.data(), table.data() + table.size());
      });
  curves.type.def_prop_ro("values", [](const Curves& self) {
    if (self.values.size() != self.time_s.size() * self.names.size())
      throw InputError("the curves need one value for each time and name");
    return Array<double, 2>(self.values.data(), {self.time_s.size(), self.names.size()});
  });
}

}  // namespace

void bind_dynamics(nb::module_& module) {
  bind_simulation_input(module);
  bind_protection(module);
  bind_curves(module);
  Record<Grouping>(module, "Grouping", "Coherent groups, or the reason why there are not two.")
      .field("groups", &Grouping::groups)
      .field("reason", &Grouping::reason)
      .field("warnings", &Grouping::warnings);
  Record<SimulatedIsland>(module, "SimulatedIsland", "A connected part at the end of a run.")
      .field("stable", &SimulatedIsland::stable)
      .field("survives", &SimulatedIsland::survives)
      .field("reason", &SimulatedIsland::reason)
      .field("lowest_frequency_hz", &SimulatedIsland::lowest_frequency_hz)
      .field("highest_frequency_hz", &SimulatedIsland::highest_frequency_hz)
      .field("final_frequency_hz", &SimulatedIsland::final_frequency_hz)
      .field("largest_rocof_hz_per_s", &SimulatedIsland::largest_rocof_hz_per_s)
      .field("lowest_final_voltage_pu", &SimulatedIsland::lowest_final_voltage_pu)
      .field("highest_final_voltage_pu", &SimulatedIsland::highest_final_voltage_pu)
      .field("machines", &SimulatedIsland::machines)
      .field("buses", &SimulatedIsland::buses);
  Record<Simulation>(module, "Simulation", "A run's verdicts and curves.")
      .field("stable", &Simulation::stable)
      .field("lost_synchronism_s", &Simulation::lost_synchronism_s)
      .field("survives", &Simulation::survives)
      .field("reason", &Simulation::reason)
      .field("saved", &Simulation::saved)
      .field("why_not_saved", &Simulation::why_not_saved)
      .field("lost_mw", &Simulation::lost_mw)
      .field("lost_generation_mw", &Simulation::lost_generation_mw)
      .field("diverged", &Simulation::diverged)
      .field("warnings", &Simulation::warnings)
      .field("interrupted", &Simulation::interrupted)
      .field("shed_mw", &Simulation::shed_mw)
      .field("nominal_frequency_hz", &Simulation::nominal_frequency_hz)
      .field("seconds", &Simulation::seconds)
      .field("islands", &Simulation::islands)
      .field("events", &Simulation::events)
      .field("assumptions", &Simulation::assumptions)
      .field("angles_deg", &Simulation::angles_deg)
      .field("frequencies_hz", &Simulation::frequencies_hz)
      .field("voltages_pu", &Simulation::voltages_pu)
      .type.def("to_json", nb::overload_cast<const Simulation&>(to_json), "As the command line saves it.");
  Record<Defence>(module, "Defence",
                  "What a fault does with relays alone (`without_split`), and with the remedy (`with_split`).")
      .field("succeeds", &Defence::succeeds)
      .field("reason", &Defence::reason)
      .field("detected_s", &Defence::detected_s)
      .field("split_s", &Defence::split_s)
      .field("remedies", &Defence::remedies)
      .field("decision_s", &Defence::decision_s)
      .field("groups", &Defence::groups)
      .field("plan", &Defence::plan)
      .field("without_split", &Defence::without)
      .field("with_split", &Defence::with)
      .field("plans_tried", &Defence::plans_tried)
      .field("seconds", &Defence::seconds)
      .type.def("to_json", nb::overload_cast<const Defence&>(to_json), "As the command line saves it.");
}

}  // namespace gridsplit::python
