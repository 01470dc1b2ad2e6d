#include "defence/look_ahead/model.hpp"

#include <algorithm>

#include "dynamics/simulator.hpp"
#include "dynamics/verdicts/saved.hpp"
#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "relief/securing.hpp"

namespace gridsplit {
namespace {

// Only first guesses rest on it. The look-ahead runs the governors themselves.
constexpr double usual_droop_pu = 0.05;

DefenceModel::Regulation regulation_of(const Unit& unit, double output_mw, Bounds range_mw, double base_mva,
                                       double reserve_percent) {
  const double most_mw = std::max(std::min(range_mw.high, unit.max_mw), output_mw);
  const double reserve_mw = reserve_percent / 100 * std::min(most_mw, std::max(base_mva, output_mw));
  return {.set_point_mw = {std::min(std::max({range_mw.low, unit.min_mw, 0.0}), output_mw),
                           std::min(output_mw + reserve_mw, most_mw)},
          .most_mw = std::max(range_mw.high, output_mw)};
}

std::vector<DefenceModel::Regulation> regulation_by_unit(const Grid& grid, const Flow& flow, const PowerSystem& system,
                                                         double reserve_percent) {
  std::vector<DefenceModel::Regulation> all;
  for (const double output_mw : flow.unit_mw) all.push_back({{output_mw, output_mw}, output_mw});
  const auto describe = [&](int unit, double base_mva) -> DefenceModel::Regulation& {
    return all[unit] = regulation_of(grid.units[unit], flow.unit_mw[unit], system.power_range_mw(unit), base_mva,
                                     reserve_percent);
  };
  for (const InverterUnit& inverter : system.inverters()) describe(inverter.unit, grid.units[inverter.unit].base_mva);
  for (const Generator& generator : system.generators()) {
    if (generator.is_infinite_bus()) {
      all[generator.unit].most_mw = all[generator.unit].mw_per_pu_speed = unlimited;
      continue;
    }
    DefenceModel::Regulation& regulation = describe(generator.unit, generator.base_mva);
    const bool has_droop = generator.is_inverter || generator.controller(ModelKind::governor) != nullptr;
    const double damping_pu = generator.is_inverter ? 0 : std::max(generator.machine->damping_pu, 0.0);
    regulation.mw_per_pu_speed = generator.base_mva * ((has_droop ? 1 / usual_droop_pu : 0) + damping_pu);
    regulation.holds_voltage = true;
  }
  return all;
}

}  // namespace

SimulationOptions simulation_of(const DefenceOptions& options) {
  SimulationOptions simulation = options.simulation;
  simulation.plan = nullptr;
  simulation.ends_out_of_step = false;
  if (!simulation.protection) simulation.protection = Protection{};
  return simulation;
}

DefenceModel::DefenceModel(const Grid& its_grid, Flow its_flow, const PowerSystem& system, double its_nominal_hz,
                           DefenceOptions its_options)
    : grid(its_grid),
      flow(std::move(its_flow)),
      options(std::move(its_options)),
      nominal_hz(its_nominal_hz),
      load_mw(std::max(system.initial_load_mw(), 1.0)),
      stable_step_s(stable_step_of_all_s(system, options.simulation.step_s, nominal_hz)),
      neighbours(grid.buses.size()),
      fixed_injection_mw(grid.buses.size()),
      priority(priorities_by_index(grid, options.secure)),
      is_branch_kept(grid.branches.size()),
      regulation(regulation_by_unit(grid, flow, system, options.secure.reserve_percent)) {
  for (int index = 0; index < std::ssize(grid.branches); ++index) {
    const Branch& branch = grid.branches[index];
    if (!exists(grid, branch)) continue;
    neighbours[branch.from_index].push_back({branch.to_index, index});
    neighbours[branch.to_index].push_back({branch.from_index, index});
    const double carried_mw = (flow.branches[index].from_mw - flow.branches[index].to_mw) / 2;
    fixed_injection_mw[branch.from_index] += carried_mw;
    fixed_injection_mw[branch.to_index] -= carried_mw;
    is_branch_kept[index] = options.problem.keeps_transformers && branch.kind == BranchKind::transformer ? 1 : 0;
  }
  for (const int index : find_branches(grid, options.problem.kept, OutOfService::skip)) {
    for (const auto [bus, parallel] : neighbours[grid.branches[index].from_index]) {
      if (bus == grid.branches[index].to_index) is_branch_kept[parallel] = 1;
    }
  }
  for (std::size_t unit = 0; unit < grid.units.size(); ++unit) {
    if (exists(grid, grid.units[unit])) fixed_injection_mw[grid.units[unit].bus_index] -= flow.unit_mw[unit];
  }
}

bool DefenceModel::allows(Remedy remedy) const {
  return options.remedies.empty() || std::ranges::count(options.remedies, remedy) > 0;
}

bool DefenceModel::is_interrupted() const {
  return options.simulation.interrupt != nullptr && options.simulation.interrupt->load();
}

double DefenceModel::most_lost_mw() const { return max_lost_percent / 100 * load_mw; }

double DefenceModel::set_points_after_s() const {
  return as_saved(std::max(options.set_point_delay_s - options.delay_s, 0.0));
}

Grid DefenceModel::grid_in(const ProtectedSystem& state) const {
  const PowerSystem& system = state.system();
  Grid present = grid;
  for (int unit = 0; unit < std::ssize(grid.units); ++unit) {
    if (state.is_unit_tripped(unit)) present.units[unit].in_service = false;
    present.units[unit].output_mw += system.set_points_mw()[unit] - flow.unit_mw[unit];
  }
  for (int node = 0; node < system.network().size(); ++node)
    present.buses[system.network().bus_of(node)].load_mw -=
        system.loads().initial_mw()[node] - system.loads().left_mw()[node];
  return present;
}

}  // namespace gridsplit
