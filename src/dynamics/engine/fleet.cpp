#include "dynamics/engine/fleet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "grid/naming.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// A typical transient reactance, for a classical machine whose data give none.
constexpr double assumed_reactance_pu = 0.3;
// An infinite bus should hold its terminal voltage, but its Norton equivalent needs a reactance above 0.
constexpr double infinite_bus_reactance_pu = 1e-5;

class FleetBuilder {
 public:
  FleetBuilder(const Grid& grid, const Dynamics& dynamics)
      : grid_(grid), dynamics_(dynamics), generator_of_unit_(grid.units.size()) {
    fleet_.assumptions = dynamics.assumptions;
    for (int index = 0; index < std::ssize(grid.units); ++index) {
      units_at_[grid.buses[grid.units[index].bus_index].number].push_back(index);
    }
  }

  Fleet build(bool allows_stand_ins) {
    for (const ModelRecord& record : dynamics_.records) {
      try {
        add(record);
      } catch (const InputError& error) {
        throw InputError(dynamics_.name, record.line,
                         fmt::format("{} at bus {}: {}", record.model, record.bus, error.what()));
      }
    }
    std::vector<BusIndex> without_machine;
    for (int index = 0; index < std::ssize(grid_.units); ++index) {
      if (!exists(grid_, grid_.units[index])) continue;
      if (generator_of_unit_[index].machine) {
        add_generator(index);
      } else {
        fleet_.current_sources.push_back(index);
        without_machine.push_back(grid_.units[index].bus_index);
      }
    }
    report_missing_data(without_machine, allows_stand_ins);
    if (fleet_.generators.empty())
      throw InputError(dynamics_.name, 0, "gives no machine to any unit in service in " + grid_.name);
    name_generators();
    return std::move(fleet_);
  }

 private:
  void add(const ModelRecord& record) {
    std::vector<int> units = units_at_[record.bus];
    std::erase_if(units, [&](int index) { return !record.unit.empty() && grid_.units[index].id != record.unit; });
    const bool is_in_grid = !units.empty();
    std::erase_if(units, [&](int index) { return !exists(grid_, grid_.units[index]); });
    const Model* const model = find_model(record.model);
    if (model == nullptr) {
      if (!is_in_grid || !units.empty()) ++unsupported_counts_[record.model];
      return;
    }
    if (!is_in_grid)
      unknown_units_.push_back(fmt::format("{}{}{}", record.bus, record.unit.empty() ? "" : ":", record.unit));
    if (!std::ranges::all_of(record.parameters, [](double value) { return std::isfinite(value); }))
      throw InputError("a parameter is no number");
    for (const int index : units) {
      Generator& generator = generator_of_unit_[index];
      if (model->kind == ModelKind::machine) {
        if (generator.machine) throw InputError("the unit has a machine already");
        generator.machine = model->make_machine(record.parameters);
        set_base_and_impedance(generator, grid_.units[index], record, units.size());
        continue;
      }
      std::unique_ptr<Controller>& controller = generator.controllers.at(static_cast<std::size_t>(model->kind));
      if (controller) throw InputError("the unit has a controller of this kind already");
      controller = model->make_controller(record.parameters);
      if (!controller) ++unsupported_counts_["a variant of " + record.model];
    }
  }

  void set_base_and_impedance(Generator& generator, const Unit& unit, const ModelRecord& record,
                              std::size_t unit_count) {
    generator.base_mva = record.base_mva > 0 ? record.base_mva / static_cast<double>(unit_count) : unit.base_mva;
    if (!(generator.base_mva > 0)) generator.base_mva = grid_.base_mva;
    double reactance_pu = generator.machine->reactance_pu;
    if (reactance_pu == 0) reactance_pu = record.reactance_pu > 0 ? record.reactance_pu : unit.source_reactance_pu;
    if (!(reactance_pu > 0)) {
      reactance_pu = generator.is_infinite_bus() ? infinite_bus_reactance_pu : assumed_reactance_pu;
      assumed_reactances_ += generator.is_infinite_bus() ? 0 : 1;
    }
    generator.impedance_pu = {record.base_mva > 0 ? 0 : unit.source_resistance_pu, reactance_pu};
  }

  void add_generator(int index) {
    Generator& generator = generator_of_unit_[index];
    generator.unit = index;
    if (std::unique_ptr<Controller>& exciter = generator.controllers.at(static_cast<std::size_t>(ModelKind::exciter));
        exciter && generator.machine->is_classical()) {
      exciter.reset();
      ++unused_exciters_;
    }
    fleet_.generators.push_back(std::move(generator));
  }

  void report_missing_data(std::vector<BusIndex> without_machine, bool allows_stand_ins) {
    std::vector<std::string> counts;
    for (const auto& [model, count] : unsupported_counts_) counts.push_back(fmt::format("{} ({})", model, count));
    const std::size_t units = without_machine.size();
    without_machine.erase(std::unique(without_machine.begin(), without_machine.end()), without_machine.end());
    const std::string no_machine_text = units == 0
                                            ? ""
                                            : fmt::format("no known machine for {} unit{}, at {}", units,
                                                          units == 1 ? "" : "s", name_buses(grid_, without_machine));
    const std::string unsupported_text =
        counts.empty() ? "" : fmt::format("models that gridsplit lacks: {}", fmt::join(counts, ", "));
    if (!allows_stand_ins && !(no_machine_text + unsupported_text).empty()) {
      throw InputError(
          dynamics_.name, 0,
          fmt::format("has {}{}{}. Allow stand-ins (--stand-ins) to hold such controllers fixed and run "
                      "such units as constant currents",
                      unsupported_text, no_machine_text.empty() || unsupported_text.empty() ? "" : "; and ",
                      no_machine_text));
    }
    std::vector<std::string>& notes = fleet_.assumptions;
    if (!unsupported_text.empty())
      notes.push_back("left out, so that their outputs stay fixed, are the " + unsupported_text);
    if (!no_machine_text.empty()) notes.push_back("a constant current stands in where there is " + no_machine_text);
    if (!unknown_units_.empty())
      notes.push_back(fmt::format("{} records name units that the grid lacks, such as {}, and are not used",
                                  unknown_units_.size(), unknown_units_.front()));
    if (assumed_reactances_ > 0)
      notes.push_back(fmt::format("{} classical machines have no source reactance, and get {} pu", assumed_reactances_,
                                  assumed_reactance_pu));
    if (unused_exciters_ > 0)
      notes.push_back(fmt::format("{} exciters stand on classical machines, and do nothing", unused_exciters_));
  }

  void name_generators() {
    std::map<BusIndex, int> machines_at;
    for (const Generator& generator : fleet_.generators) ++machines_at[grid_.units[generator.unit].bus_index];
    for (Generator& generator : fleet_.generators) {
      const Unit& unit = grid_.units[generator.unit];
      generator.name =
          std::to_string(grid_.buses[unit.bus_index].number) + (machines_at[unit.bus_index] > 1 ? ":" + unit.id : "");
    }
  }

  const Grid& grid_;
  const Dynamics& dynamics_;
  std::map<BusNumber, std::vector<int>> units_at_;
  std::vector<Generator> generator_of_unit_;
  std::map<std::string, int> unsupported_counts_;
  std::vector<std::string> unknown_units_;
  int assumed_reactances_ = 0;
  int unused_exciters_ = 0;
  Fleet fleet_;
};

}  // namespace

Fleet assemble_fleet(const Grid& grid, const Dynamics& dynamics, bool allows_stand_ins) {
  return FleetBuilder(grid, dynamics).build(allows_stand_ins);
}

}  // namespace gridsplit
