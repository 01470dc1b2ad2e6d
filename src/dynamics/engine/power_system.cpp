#include "dynamics/engine/power_system.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grid/naming.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

constexpr LoadModel constant_current{0, 1, 0};

}  // namespace

PowerSystem::PowerSystem(const Grid& grid, const Flow& flow, Fleet fleet, const LoadModel& loads, double nominal_hz)
    : grid_(grid),
      targets_(grid),
      fleet_(std::move(fleet)),
      network_(grid, flow),
      draw_of_unit_(grid.units.size(), -1),
      injected_(network_.size()) {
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
        fmt::format("{} controllers would start beyond a limit, which is widened to their starting point", widened));
  add_draws(flow, loads);
  settle();
}

void PowerSystem::add_draws(const Flow& flow, const LoadModel& loads) {
  const auto add = [&](BusIndex bus, double mw, double mvar, const LoadModel& model) {
    const Complex power_pu = Complex(mw, mvar) / grid_.base_mva;
    network_.draws.push_back({network_.node_of(bus), power_pu, model});
  };
  for (int node = 0; node < network_.size(); ++node) {
    const Bus& bus = grid_.buses[network_.bus_of(node)];
    add(network_.bus_of(node), bus.load_mw, bus.load_mvar, loads);
  }
  for (const int unit : fleet_.current_sources) {
    draw_of_unit_[unit] = static_cast<int>(network_.draws.size());
    add(grid_.units[unit].bus_index, -flow.unit_mw[unit], -flow.unit_mvar[unit], constant_current);
  }
  bool has_links = false;
  for (const DcLink& link : grid_.dc_links) {
    if (!exists(grid_, link)) continue;
    for (const Converter& end : {link.from, link.to})
      add(end.bus_index, -end.injection_mw, -end.injection_mvar, constant_current);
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
    shed(targets_.bus(event), event.mw);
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
  const int place = event.branch ? find_branches(grid_, {*event.branch}, OutOfService::refuse).front()
                                 : network_.node_of(targets_.bus(event));
  auto& faults = event.branch ? network_.faults_on_branches : network_.faults_at_nodes;
  const bool is_turned = event.branch && grid_.buses[grid_.branches[place].from_index].number != event.branch->from;
  faults[place] = {{event.resistance_pu, event.reactance_pu}, is_turned ? 1 - event.location : event.location};
  if (event.kind == EventKind::clear) faults.erase(place);
}

void PowerSystem::apply_to_unit(const Event& event, int unit, std::size_t sharers) {
  const double output_mw = event.mw / static_cast<double>(sharers);
  if (draw_of_unit_[unit] >= 0) {
    Complex& drawn_pu = network_.draws[draw_of_unit_[unit]].power_pu;
    if (event.kind == EventKind::trip_unit) drawn_pu = 0;
    if (event.kind == EventKind::set_generation) drawn_pu.real(-output_mw / grid_.base_mva);
    return;
  }
  Generator& generator = *std::ranges::lower_bound(fleet_.generators, unit, {}, &Generator::unit);
  if (event.kind == EventKind::trip_unit) generator.is_running = false;
  if (event.kind == EventKind::set_generation) generator.order_output(output_mw);
  if (event.kind == EventKind::set_voltage) generator.order_voltage(event.vm_pu);
}

double PowerSystem::shed(BusIndex bus, double wanted_mw) {
  Complex& load_pu = network_.draws[network_.node_of(bus)].power_pu;
  const double left_mw = load_pu.real() * grid_.base_mva;
  if (left_mw <= 0) return 0;
  const double taken_mw = std::min(wanted_mw, left_mw);
  load_pu *= 1 - taken_mw / left_mw;
  shed_mw_ += taken_mw;
  return taken_mw;
}

std::vector<Event> PowerSystem::shed_share(int part, double share, double time_s) {
  std::vector<Event> events;
  for (BusIndex bus = 0; bus < std::ssize(grid_.buses); ++bus) {
    if (!exists(grid_.buses[bus]) || network_.part_of(network_.node_of(bus)) != part) continue;
    const double taken_mw = shed(bus, share * grid_.buses[bus].load_mw);
    if (taken_mw > 0)
      events.push_back(
          {.kind = EventKind::shed_load, .time_s = time_s, .bus = grid_.buses[bus].number, .mw = taken_mw});
  }
  return events;
}

void PowerSystem::settle() {
  std::vector<LiveNetwork::Source> sources;
  running_.clear();
  result_.clear();
  for (Generator& generator : fleet_.generators) {
    if (!generator.is_running) continue;
    running_.push_back(&generator);
    result_.push_back(generator.motion);
    sources.push_back({generator.node, generator.admittance()});
  }
  has_diverged_ = has_diverged_ || !network_.rebuild(sources);
  if (!has_diverged_) measure();
}

void PowerSystem::solve_network(const std::vector<Generator::Motion>& motions) {
  std::ranges::fill(injected_, 0);
  for (std::size_t place = 0; place < running_.size(); ++place)
    injected_[running_[place]->node] += running_[place]->inject(motions[place]);
  loads_always_settled_ = network_.solve(injected_) && loads_always_settled_;
}

void PowerSystem::measure() {
  solve_network(result_);
  for (std::size_t place = 0; place < running_.size(); ++place) {
    Generator& generator = *running_[place];
    generator.motion = result_[place];
    generator.measure(network_.voltage(generator.node));
    has_diverged_ =
        has_diverged_ || !std::isfinite(generator.motion.slip + std::norm(network_.voltage(generator.node)));
  }
}

// Controllers reach the machines only through slow windings and heavy rotors, so they can take half a step before and
// after (Strang's splitting), each at its own pace. Machines and network take one step of the classical Runge-Kutta.
void PowerSystem::step(double duration_s) {
  constexpr std::array weights = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
  constexpr std::array next_reach = {0.5, 0.5, 1.0, 0.0};
  for (Generator* generator : running_) generator->advance_controllers(duration_s / 2);
  trial_ = result_;
  for (std::size_t stage = 0; stage < weights.size(); ++stage) {
    if (stage > 0) solve_network(trial_);
    for (std::size_t place = 0; place < running_.size(); ++place) {
      Generator& generator = *running_[place];
      const Generator::Motion rates = generator.rates(trial_[place], network_.voltage(generator.node));
      result_[place].add(rates, weights[stage] * duration_s);
      trial_[place] = generator.motion;
      trial_[place].add(rates, next_reach[stage] * duration_s);
    }
  }
  measure();
  for (Generator* generator : running_) generator->advance_controllers(duration_s / 2);
}

double PowerSystem::longest_step_s() const {
  double fastest_per_s = 0;
  for (const Generator& generator : fleet_.generators)
    fastest_per_s = std::max(fastest_per_s, generator.machine->fastest_per_s);
  return 2.5 / fastest_per_s;
}

}  // namespace gridsplit
