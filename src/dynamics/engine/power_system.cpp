#include "dynamics/engine/power_system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "dynamics/engine/step_control.hpp"
#include "grid/naming.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// The iteration for currents that depend on the voltage ends when the network gives back the guess of their voltages
// within a tolerance. Each try costs a network solve. An error at an inner stage is weighted down and seldom keeps its
// sign, while that at a step's end shows in the curves and in the next step's guesses.
constexpr double inner_stage_tolerance_pu = 1e-4;
constexpr double step_end_tolerance_pu = 2e-5;
constexpr double event_tolerance_pu = 1e-6;
constexpr double rough_tolerance_pu = 2e-3;
// While a plant changes faster than this, they grow in proportion, as the integration's own error does.
constexpr double calm_change_per_s = 0.1;
constexpr double max_tolerance_factor = 10;
// A plant that can follow its voltage needs fewer solves than this, even just after a fault.
constexpr int max_accelerated_solves = 20;
constexpr int last_resort_damped_solves = 80;
// While a plant's voltage or current moves fast, it meets and leaves its limits, and each such corner costs accuracy.
constexpr double most_change_in_step_pu = 0.03;
constexpr double shortest_step_for_change_s = 0.00125;
constexpr double shortest_part_s = 1e-6;
// Data that need shorter steps than this are absurd.
constexpr double shortest_plant_step_s = 5e-6;
// A third-order Runge-Kutta method is stable while the step times a mode's rate is below 2.51 if it decays, and below
// 1.73 if it swings.
constexpr double max_step_times_rate = 2.2;
constexpr double max_step_times_swing_rate = 1.5;
// The square of a rotor's fastest swing frequency is about the nominal speed times this, over 2 H X.
constexpr double max_synchronising_voltage_product_pu = 2;

}  // namespace

double longest_stable_step_s(const Generator& generator, double nominal_hz) {
  if (generator.is_inverter) return unlimited;  // PowerSystem::step() divides a step as far as the inverters need.
  double rate_per_s = generator.machine->fastest_rate_per_s;
  // The rotor's modes count only if it is very light or very strongly damped.
  if (const double two_h_s = 2 * generator.machine->inertia_s; !generator.is_infinite_bus()) {
    const double stiffness = max_synchronising_voltage_product_pu / std::abs(generator.impedance_pu);
    rate_per_s = std::max({rate_per_s,
                           std::sqrt(2 * std::numbers::pi * nominal_hz * stiffness / two_h_s) * max_step_times_rate /
                               max_step_times_swing_rate,
                           std::abs(generator.machine->damping_pu) / two_h_s});
  }
  return rate_per_s > 0 ? max_step_times_rate / rate_per_s : unlimited;
}

PowerSystem::PowerSystem(const Grid& grid, const Flow& flow, Fleet fleet, double nominal_hz)
    : grid_(grid),
      targets_(grid),
      fleet_(std::move(fleet)),
      network_(grid, flow),
      loads_(grid, flow, network_, fleet_.loads.value()),
      load_of_unit_(grid.units.size(), -1),
      set_points_mw_(flow.unit_mw),
      currents_(network_.size()),
      nominal_rad_per_s_(2 * std::numbers::pi * nominal_hz) {
  for (const Unit& unit : grid.units) set_points_pu_.push_back(flow.vm_pu[unit.bus_index]);
  int widened = 0;
  for (Generator& generator : fleet_.generators) {
    const BusIndex bus = grid.units[generator.unit].bus_index;
    const Complex output_pu = Complex(flow.unit_mw[generator.unit], flow.unit_mvar[generator.unit]) / grid.base_mva;
    generator.node = network_.node_of(bus);
    try {
      widened += generator.start(flow.vm_pu[bus], flow.va_deg[bus] * degree_rad, output_pu, grid.base_mva, nominal_hz);
    } catch (const InputError& error) {
      throw InputError(fmt::format("a controller of machine {}: {}", generator.name, error.what()));
    }
  }
  if (widened > 0)
    fleet_.assumptions.push_back(
        fmt::format("{} controllers would start beyond a limit, which is widened to their starting point, or have an "
                    "upper and a lower limit in the wrong order, which are swapped",
                    widened));
  if (const int plants = plants_.start(grid, flow, network_, fleet_, nominal_rad_per_s_); plants > 0)
    fleet_.assumptions.push_back(
        fmt::format("{} inverter plants would start beyond a limit, which is widened to their starting point", plants));
  batches_ = batch_generators(fleet_.generators);
  add_constant_currents(flow);
  solve_after_events();
  for (Generator& generator : fleet_.generators) generator.initial_angle_rad = generator.state.angle_rad;
  if (!has_diverged_) check_plants();
}

void PowerSystem::check_plants() {
  for (const InverterUnit& inverter : fleet_.inverters) {
    const BusIndex bus = network_.bus_of(inverter.node);
    if (inverter.is_running && !network_.is_energised(inverter.node) &&
        std::ranges::count(plants_dark_from_start_, bus) == 0)
      plants_dark_from_start_.push_back(bus);
  }
  if (plants_.fastest_rate_per_s() * shortest_plant_step_s < max_step_times_rate) return;
  const Unit& unit = grid_.units[plants_.fastest_unit()];
  throw InputError(fmt::format("inverter plant {}:{} would need steps of {:.1g} s: check its gains and time constants",
                               grid_.buses[unit.bus_index].number, unit.id,
                               max_step_times_rate / plants_.fastest_rate_per_s()));
}

void PowerSystem::add_constant_currents(const Flow& flow) {
  const auto add = [&](BusIndex bus, double injected_mw, double injected_mvar) {
    return loads_.add_constant_current(network_.node_of(bus), -Complex(injected_mw, injected_mvar) / grid_.base_mva);
  };
  for (const int unit : fleet_.current_sources)
    load_of_unit_[unit] = add(grid_.units[unit].bus_index, flow.unit_mw[unit], flow.unit_mvar[unit]);
  bool has_links = false;
  for (std::size_t index = 0; index < grid_.dc_links.size(); ++index) {
    const DcLink& link = grid_.dc_links[index];
    if (!exists(grid_, link)) continue;
    add(link.from.bus_index, link.from.injection_mw, flow.converter_mvar[2 * index]);
    add(link.to.bus_index, link.to.injection_mw, flow.converter_mvar[2 * index + 1]);
    has_links = true;
  }
  if (has_links) fleet_.assumptions.emplace_back("each end of a DC link is a constant current");
}

void PowerSystem::apply(const Event& event) {
  if (event.kind == EventKind::fault || event.kind == EventKind::clear) {
    apply_fault_or_clear(event);
  } else if (event.kind == EventKind::trip_branch) {
    for (const int branch : find_branches(grid_, {event.branch.value()}, OutOfService::refuse))
      network_.is_open[branch] = 1;
  } else if (event.kind == EventKind::shed_load) {
    loads_.shed(network_.node_of(targets_.bus(event)), event.mw);
  } else if (event.kind == EventKind::set_shunt) {
    network_.switch_shunt(targets_.switched_shunt(event), event.mvar);
  } else if (event.kind == EventKind::set_tap) {
    network_.tap_ratios[targets_.transformer(event)] = event.tap_ratio;
  } else {
    const std::vector<int> units = targets_.units(event);
    for (const int unit : units) apply_to_unit(event, unit, units.size());
  }
}

void PowerSystem::apply_fault_or_clear(const Event& event) {
  if (event.kind == EventKind::clear && !event.branch && event.bus == 0) {
    network_.faults_at_nodes.clear();
    network_.faults_on_branches.clear();
    return;
  }
  const int index = event.branch ? find_branches(grid_, {*event.branch}, OutOfService::refuse).front()
                                 : network_.node_of(targets_.bus(event));
  auto& faults = event.branch ? network_.faults_on_branches : network_.faults_at_nodes;
  const bool is_reversed = event.branch && grid_.buses[grid_.branches[index].from_index].number != event.branch->from;
  faults[index] = {{event.resistance_pu, event.reactance_pu}, is_reversed ? 1 - event.location : event.location};
  if (event.kind == EventKind::clear) faults.erase(index);
}

void PowerSystem::apply_to_unit(const Event& event, int unit, std::size_t unit_count) {
  const double output_mw = event.mw / static_cast<double>(unit_count);
  if (event.kind == EventKind::set_generation) set_points_mw_[unit] = output_mw;
  if (event.kind == EventKind::set_voltage) set_points_pu_[unit] = event.vm_pu;
  if (load_of_unit_[unit] == tripped_load) return;
  if (load_of_unit_[unit] >= 0) {
    Complex& load_pu = loads_.power_pu(load_of_unit_[unit]);
    if (event.kind == EventKind::trip_unit) {
      load_pu = 0;
      load_of_unit_[unit] = tripped_load;
    }
    if (event.kind == EventKind::set_generation) load_pu.real(-output_mw / grid_.base_mva);
    return;
  }
  const auto inverter = std::ranges::lower_bound(fleet_.inverters, unit, {}, &InverterUnit::unit);
  if (inverter != fleet_.inverters.end() && inverter->unit == unit) {
    plants_.for_each_batch([&](auto& batch) { batch.apply(event, unit, output_mw); });
    if (event.kind == EventKind::trip_unit) inverter->is_running = false;
    if (!inverter->forms_grid) return;
  }
  const auto generator = std::ranges::lower_bound(fleet_.generators, unit, {}, &Generator::unit);
  for (GeneratorBatch& batch : batches_) {
    const int lane = batch.lane_of(static_cast<int>(generator - fleet_.generators.begin()));
    if (lane < 0) continue;
    if (event.kind == EventKind::trip_unit) batch.trip(lane);
    if (event.kind == EventKind::set_generation) batch.set_output(*generator, lane, output_mw);
    if (event.kind == EventKind::set_voltage) batch.set_voltage(*generator, lane, event.vm_pu);
  }
  if (event.kind == EventKind::trip_unit) generator->is_running = false;
}

void PowerSystem::solve_after_events() {
  DynamicNetwork::Devices devices;
  for (const Generator& generator : fleet_.generators) {
    if (generator.is_running) devices.sources.push_back({generator.node, generator.admittance(grid_.base_mva)});
  }
  loads_.connect(network_, devices);
  plants_.for_each_batch([&](const auto& batch) { batch.connect(devices); });
  for (const HeldVoltage& held : held_) devices.held_nodes.push_back(held.node);
  ++effort_.factorisations;
  has_diverged_ = has_diverged_ || !network_.rebuild(devices);
  if (has_diverged_) return;
  iteration_.restart(std::move(devices.iterated_nodes), network_.device_voltages());
  machine_currents_.resize(iteration_.nodes().size());
  source_nodes_.clear();
  for (const DynamicNetwork::Shunt& source : devices.sources) source_nodes_.push_back(source.node);
  std::ranges::fill(currents_, 0);
  plants_.follow_switching(network_, currents_);
  for (GeneratorBatch& batch : batches_) batch.update_norton_currents();
  solve_network(is_rough_ ? rough_tolerance_pu : event_tolerance_pu, 0);
  for (GeneratorBatch& batch : batches_) batch.settle_after_events();
  finish_plants_step(0);
  report_to_generators();
}

void PowerSystem::solve_network(double tolerance_pu, double ahead_s) {
  for (const int node : source_nodes_) currents_[node] = 0;
  for (const int node : iteration_.nodes()) currents_[node] = 0;
  for (const auto& [node, voltage_pu, change_per_s] : held_)
    currents_[node] = DynamicNetwork::holding_admittance_pu * (voltage_pu + ahead_s * change_per_s);
  for (const GeneratorBatch& batch : batches_) batch.add_norton_currents(currents_);
  if (iteration_.nodes().empty()) {
    network_.solve(currents_);
  } else {
    iterate_currents(tolerance_pu);
  }
  for (GeneratorBatch& batch : batches_) batch.read_voltages(network_.device_voltages());
}

// A plant whose voltage is mostly of its own making, as behind a solid fault, may have no angle at which its current
// keeps the commanded angle to that voltage.
void PowerSystem::iterate_currents(double tolerance_pu) {
  ++record_.stages;
  std::ranges::transform(iteration_.nodes(), machine_currents_.begin(), [&](int node) { return currents_[node]; });
  while (!try_to_converge(tolerance_pu, 0)) {
    if (!plants_.lose_lock(network_.device_voltages(), tolerance_pu)) {
      if (!try_to_converge(tolerance_pu, last_resort_damped_solves)) record_.has_always_converged = false;
      return;
    }
    const bool has_fault = !network_.faults_at_nodes.empty() || !network_.faults_on_branches.empty();
    (has_fault ? record_.lost_lock_in_fault : record_.lost_lock_without_fault) = true;
  }
}

bool PowerSystem::try_to_converge(double tolerance_pu, int damped_solves) {
  iteration_.begin(damped_solves);
  for (int solves = 0; solves < damped_solves + max_accelerated_solves; ++solves) {
    auto machine_current = machine_currents_.begin();
    for (const int node : iteration_.nodes()) currents_[node] = *machine_current++;
    loads_.add_currents(iteration_.guesses(), currents_);
    plants_.for_each_batch([&](auto& batch) { batch.add_currents(iteration_.guesses(), currents_); });
    network_.solve(currents_);
    ++record_.solves;
    if (iteration_.has_converged(network_.device_voltages(), tolerance_pu)) return true;
  }
  return false;
}

void PowerSystem::finish_plants_step(double duration_s) {
  iteration_.note_step(network_.device_voltages(), duration_s);
  plants_.for_each_batch([&](auto& batch) { batch.evaluate(network_.device_voltages(), {duration_s, duration_s}); });
  plants_.finish_step(duration_s, fleet_.generators);
  has_diverged_ = has_diverged_ || !std::isfinite(plants_.step_needs().surprise_pu);
}

void PowerSystem::report_to_generators() {
  for (const GeneratorBatch& batch : batches_) has_diverged_ = !batch.report_to(fleet_.generators) || has_diverged_;
}

// The step is divided where the plants' fastest loop needs it, while they change fast, and where one of them
// switches.
void PowerSystem::step(double duration_s) {
  for (double left_s = duration_s; left_s > 0 && !has_diverged_;) {
    const StepNeeds needs = is_rough_ ? StepNeeds() : plants_.step_needs();
    const double parts_per_s =
        std::max(std::min(plants_.fastest_rate_per_s() / max_step_times_rate, 1 / shortest_plant_step_s),
                 std::min(needs.change_per_s / most_change_in_step_pu, 1 / shortest_step_for_change_s));
    double part_s = left_s / (1 + std::floor(left_s * parts_per_s));
    if (needs.switches_in_s < part_s - shortest_part_s) part_s = needs.switches_in_s;
    take_step(part_s);
    left_s -= part_s;
    surprise_scale_ = duration_s * duration_s / (part_s * part_s);
  }
}

// The machines, the inverter plants and the network take one step of Ralston's third-order Runge-Kutta method. The
// machines' controllers take half a step before it and half after, each in its own substeps. That is accurate because
// they act on the machines only through the slow field winding and the rotor's inertia. The splitting still errs more
// than the third order does, so a fourth stage would gain nothing.
void PowerSystem::take_step(double duration_s) {
  const std::array<Stage, 3> stages = {{{duration_s * 2 / 9, duration_s / 2},
                                        {duration_s / 3, duration_s * 3 / 4},
                                        {duration_s * 4 / 9, duration_s, 1}}};
  for (GeneratorBatch& batch : batches_) batch.begin_step(duration_s);
  const double loosening = std::clamp(plants_.step_needs().change_per_s / calm_change_per_s, 1.0, max_tolerance_factor);
  for (const Stage& stage : stages) {
    for (GeneratorBatch& batch : batches_) batch.take_stage(stage);
    plants_.for_each_batch([&](auto& batch) { batch.take_stage(stage, &stage == stages.data()); });
    iteration_.extrapolate(stage.next_s);
    const double tolerance_pu = loosening * (stage.is_last != 0 ? step_end_tolerance_pu : inner_stage_tolerance_pu);
    solve_network(is_rough_ ? rough_tolerance_pu : tolerance_pu, stage.next_s);
    if (stage.is_last == 0)
      plants_.for_each_batch([&](auto& batch) { batch.evaluate(network_.device_voltages(), {stage.next_s}); });
  }
  ++effort_.steps;
  for (GeneratorBatch& batch : batches_) effort_.controller_steps += batch.end_step(duration_s);
  for (HeldVoltage& held : held_) held.voltage_pu += duration_s * held.change_per_s;
  finish_plants_step(duration_s);
  loads_.measure_frequencies(network_.device_voltages(), duration_s, nominal_rad_per_s_);
  report_to_generators();
}

void PowerSystem::correct_rotor(int generator, double angle_rad, double speed_deviation) {
  for (GeneratorBatch& batch : batches_) {
    if (const int lane = batch.lane_of(generator); lane >= 0) batch.correct_rotor(lane, angle_rad, speed_deviation);
  }
  fleet_.generators[generator].state.angle_rad += angle_rad;
  fleet_.generators[generator].state.speed_deviation += speed_deviation;
}

std::vector<Complex> PowerSystem::unit_currents_pu() const {
  std::vector<Complex> currents_pu(grid_.units.size());
  plants_.read_norton_currents(currents_pu);
  for (const Generator& generator : fleet_.generators) {
    if (!generator.is_running) continue;
    currents_pu[generator.unit] +=
        generator.norton_current_pu - generator.admittance(grid_.base_mva) * network_.voltage(generator.node);
  }
  for (const int unit : fleet_.current_sources) {
    if (load_of_unit_[unit] >= 0) currents_pu[unit] = -loads_.current_pu(load_of_unit_[unit], network_);
  }
  return currents_pu;
}

double PowerSystem::surprise_pu() const {
  // The curves within a long step are interpolated, so none may span a plant's switch.
  if (plants_.step_needs().switches_in_s < longest_step_s) return unlimited;
  double largest_pu = plants_.step_needs().surprise_pu;
  for (const GeneratorBatch& batch : batches_) largest_pu = std::max(largest_pu, batch.surprise_pu());
  return largest_pu * surprise_scale_;
}

double PowerSystem::initial_load_mw() const {
  return std::accumulate(loads_.initial_mw().begin(), loads_.initial_mw().end(), 0.0);
}

double PowerSystem::lost_mw() const {
  double lost_mw = 0;
  for (int node = 0; node < network_.size(); ++node)
    lost_mw += loads_.initial_mw()[node] - (network_.is_energised(node) ? loads_.left_mw()[node] : 0);
  return lost_mw;
}

}  // namespace gridsplit
