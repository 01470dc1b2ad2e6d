#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "flow/dc_flow.hpp"
#include "flow/newton.hpp"
#include "flow/plants.hpp"
#include "grid/naming.hpp"
#include "grid/stopwatch.hpp"

namespace gridsplit {
namespace {

constexpr int plain_iterations = 12;
constexpr int damped_iterations = 40;
constexpr double damped_step = 0.4;
constexpr int most_limit_rounds = 50;
constexpr int rounds_with_release = 10;  // After these a plant stays at its limit, so that the rounds end.

// Solves one network that has plants, and writes its part of the flow.
class IslandFlow {
 public:
  IslandFlow(const Grid& grid, const Network& network, std::vector<Plant> plants, Flow& flow)
      : grid_(grid), network_(network), plants_(std::move(plants)), flow_(flow), injection_(network.size()) {
    std::ranges::transform(network.demand, injection_.begin(), std::negate());
    for (const Plant& plant : plants_)
      injection_[plant.node] += Complex(plant.output_mw, plant.output_mvar) / grid.base_mva;
  }

  bool solve_dc() {
    const std::vector<double> active_pu = lossless_injection_pu();
    const auto angles_rad = dc_angles_rad(grid_, network_, active_pu, reference());
    if (!angles_rad) return false;
    double surplus_pu = 0;
    for (int node = 0; node < network_.size(); ++node) {
      flow_.vm_pu[network_.buses[node]] = 1;
      flow_.va_deg[network_.buses[node]] = bus(reference()).va_deg + (*angles_rad)[node] / degree_rad;
      surplus_pu += active_pu[node];
    }
    for (const Network::Link& link : network_.links) {
      const double flow_mw = dc_flow_mw(grid_, link, *angles_rad);
      flow_.branches[link.branch] = {.from_mw = flow_mw, .to_mw = -flow_mw};
    }
    for (const Network::Source source : network_.sources)
      flow_.unit_mw[source.unit] = grid_.units[source.unit].output_mw;
    flow_.unit_mw[plants_.front().units.front()] -= surplus_pu * grid_.base_mva;
    return true;
  }

  bool solve_ac(bool keeps_limits, int& iterations) {
    Newton newton(network_);
    newton.injection = injection_;
    for (int node = 0; node < network_.size(); ++node) {
      if (bus(node).vm_pu > 0) newton.vm_pu[node] = bus(node).vm_pu;
      newton.va_rad[node] = bus(node).va_deg * degree_rad;
    }
    hold_voltages(newton);
    bool converged = newton.solve(plain_iterations) || solve_afresh(newton);
    for (int round = 0; converged && keeps_limits && switch_roles(newton, round < rounds_with_release); ++round) {
      converged = round < most_limit_rounds && newton.solve(damped_iterations, damped_step);
    }
    iterations = newton.iterations();
    if (converged) record(newton);
    return converged;
  }

 private:
  [[nodiscard]] const Bus& bus(int node) const { return grid_.buses[network_.buses[node]]; }
  [[nodiscard]] int reference() const { return plants_.front().node; }

  [[nodiscard]] std::vector<double> lossless_injection_pu() const {
    std::vector<double> active_pu(network_.size());
    for (int node = 0; node < network_.size(); ++node)
      active_pu[node] = injection_[node].real() - bus(node).shunt_mw / grid_.base_mva;
    return active_pu;
  }

  void hold_voltages(Newton& newton) const {
    for (const Plant& plant : plants_) {
      if (!plant.regulates) continue;
      newton.roles[plant.node] = plant.node == reference() ? Role::reference : Role::pv;
      newton.vm_pu[plant.node] = plant.setpoint_pu;
    }
  }

  // The file's voltages may be those of another dispatch, or none.
  bool solve_afresh(Newton& newton) const {
    std::vector<double> active_pu = lossless_injection_pu();
    double surplus_pu = 0;
    for (const double power_pu : active_pu) surplus_pu += power_pu;
    for (double& power_pu : active_pu) power_pu -= surplus_pu / network_.size();  // As losses, not at the reference.
    newton.va_rad =
        dc_angles_rad(grid_, network_, active_pu, reference()).value_or(std::vector<double>(network_.size()));
    for (double& angle_rad : newton.va_rad) angle_rad += bus(reference()).va_deg * degree_rad;
    std::ranges::fill(newton.vm_pu, 1);
    hold_voltages(newton);
    return newton.solve(damped_iterations, damped_step);
  }

  [[nodiscard]] Complex output_mva(const Newton& newton, const Plant& plant) const {
    return (newton.power(plant.node) + network_.demand[plant.node]) * grid_.base_mva;
  }

  // A plant at a limit takes up its voltage again once that lies on the side where the limit no longer binds.
  bool switch_roles(Newton& newton, bool may_release) const {
    constexpr double slack_mvar = 1e-5;
    bool switched = false;
    for (const Plant& plant : std::span(plants_).subspan(1)) {
      if (!plant.regulates) continue;
      const double mvar = output_mva(newton, plant).imag();
      const double allowed_mvar = std::min(std::max(mvar, plant.min_mvar), plant.max_mvar);
      const bool has_room =
          newton.vm_pu[plant.node] > plant.setpoint_pu ? mvar > plant.min_mvar + 1e-3 : mvar < plant.max_mvar - 1e-3;
      if (newton.roles[plant.node] == Role::pv && std::abs(mvar - allowed_mvar) > slack_mvar) {
        newton.roles[plant.node] = Role::pq;
        newton.injection[plant.node].imag(allowed_mvar / grid_.base_mva - network_.demand[plant.node].imag());
        switched = true;
      } else if (newton.roles[plant.node] == Role::pq && may_release && has_room) {
        newton.roles[plant.node] = Role::pv;
        newton.vm_pu[plant.node] = plant.setpoint_pu;
        switched = true;
      }
    }
    return switched;
  }

  void record(const Newton& newton) {
    for (int node = 0; node < network_.size(); ++node) {
      flow_.vm_pu[network_.buses[node]] = newton.vm_pu[node];
      flow_.va_deg[network_.buses[node]] = newton.va_rad[node] / degree_rad;
    }
    for (const auto& [branch, from, to, admittance] : network_.links) {
      const Complex at_from = newton.voltage(from);
      const Complex at_to = newton.voltage(to);
      const Complex from_mva =
          grid_.base_mva * at_from * std::conj(admittance.from_from * at_from + admittance.from_to * at_to);
      const Complex to_mva =
          grid_.base_mva * at_to * std::conj(admittance.to_from * at_from + admittance.to_to * at_to);
      flow_.branches[branch] = {from_mva.real(), from_mva.imag(), to_mva.real(), to_mva.imag()};
      flow_.losses_mw += from_mva.real() + to_mva.real();
    }
    for (const Plant& plant : plants_) {
      const Complex output = output_mva(newton, plant);
      share_output(grid_, plant, {plant.node == reference() ? output.real() : plant.output_mw, output.imag()}, flow_);
    }
  }

  const Grid& grid_;
  const Network& network_;
  std::vector<Plant> plants_;
  Flow& flow_;
  std::vector<Complex> injection_;
};

void conclude(const Grid& grid, Flow& flow) {
  std::vector<BusIndex> dark_buses;
  for (BusIndex bus = 0; bus < std::ssize(grid.buses); ++bus) {
    const int island = flow.island_of_bus[bus];
    if (island >= 0 && flow.islands[island].dark && !grid.buses[bus].is_star_point) dark_buses.push_back(bus);
  }
  if (!dark_buses.empty()) flow.warnings.push_back("dark, for want of generation: " + name_buses(grid, dark_buses));
  for (const FlowIsland& island : flow.islands) {
    if (island.dark || island.converged || !flow.reason.empty()) continue;
    flow.reason = fmt::format("no solution was found for the island with reference bus {}", island.reference_bus);
  }
  if (std::ranges::all_of(flow.islands, &FlowIsland::dark)) flow.reason = "no unit is in service";
  flow.converged = flow.reason.empty();
}

}  // namespace

Flow power_flow(const Grid& grid, const FlowOptions& options) {
  if (options.dc && options.q_limits) throw InputError("a DC power flow has no reactive power to limit");
  const Stopwatch stopwatch;
  Flow flow;
  flow.vm_pu = flow.va_deg = std::vector<double>(grid.buses.size());
  flow.island_of_bus.assign(grid.buses.size(), -1);
  flow.branches.resize(grid.branches.size());
  flow.unit_mw = flow.unit_mvar = std::vector<double>(grid.units.size());
  for (const Network& network : split_into_networks(grid)) {
    for (const BusIndex bus : network.buses) flow.island_of_bus[bus] = static_cast<int>(flow.islands.size());
    std::vector<Plant> plants = find_plants(grid, network, flow.warnings);
    FlowIsland& island = flow.islands.emplace_back();
    island.dark = plants.empty();
    island.reference_bus =
        grid.buses[island.dark ? std::ranges::min(network.buses) : network.buses[plants.front().node]].number;
    for (const BusIndex bus : network.buses) island.buses += grid.buses[bus].is_star_point ? 0 : 1;
    if (island.dark) continue;
    IslandFlow solver(grid, network, std::move(plants), flow);
    island.converged = options.dc ? solver.solve_dc() : solver.solve_ac(options.q_limits, island.iterations);
  }
  conclude(grid, flow);
  flow.seconds = stopwatch.seconds();
  return flow;
}

}  // namespace gridsplit
