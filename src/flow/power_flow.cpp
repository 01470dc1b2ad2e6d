#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "flow/dc_flow.hpp"
#include "flow/newton.hpp"
#include "flow/options.hpp"
#include "flow/plants.hpp"
#include "grid/naming.hpp"
#include "grid/stopwatch.hpp"

namespace gridsplit {
namespace {

// Full Newton steps converge in a few iterations or not at all, so the first attempt is kept short.
constexpr int max_undamped_iterations = 12;
// Shortened steps converge from farther away, but need more iterations.
constexpr int max_damped_iterations = 40;
constexpr double damped_step_rad = 0.4;

// Each round switches plants between PV and PQ at their reactive limits, and solves again. After the first rounds a
// plant at a limit stays PQ, so that the switching cannot cycle.
constexpr int rounds_with_return_to_pv = 10;
constexpr int max_q_limit_rounds = 50;
// A plant becomes PQ when it is this far beyond a limit, which is more than the power flow's own error.
constexpr double q_limit_tolerance_mvar = 1e-5;
// A plant this close to a limit counts as being at it.
constexpr double at_q_limit_mvar = 1e-3;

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
    const double surplus_pu = std::accumulate(active_pu.begin(), active_pu.end(), 0.0);
    for (int node = 0; node < network_.size(); ++node) {
      flow_.vm_pu[network_.buses[node]] = 1;
      flow_.va_deg[network_.buses[node]] = bus(reference()).va_deg + (*angles_rad)[node] / degree_rad;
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

  bool solve_ac(bool enforces_q_limits, int& iterations) {
    NewtonRaphson newton(network_);
    newton.injection = injection_;
    for (int node = 0; node < network_.size(); ++node) {
      if (bus(node).vm_pu > 0) newton.vm_pu[node] = bus(node).vm_pu;
      newton.va_rad[node] = bus(node).va_deg * degree_rad;
    }
    apply_voltage_setpoints(newton);
    bool converged = newton.solve(max_undamped_iterations) || solve_from_dc_angles(newton);
    for (int round = 0; converged && enforces_q_limits && switch_pv_and_pq(newton, round < rounds_with_return_to_pv);
         ++round) {
      converged = round < max_q_limit_rounds && newton.solve(max_damped_iterations, damped_step_rad);
    }
    iterations = newton.iterations();
    if (converged) store_solution(newton);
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

  void apply_voltage_setpoints(NewtonRaphson& newton) const {
    for (const Plant& plant : plants_) {
      if (!plant.regulates_voltage) continue;
      newton.node_types[plant.node] = plant.node == reference() ? NodeType::reference : NodeType::pv;
      newton.vm_pu[plant.node] = plant.setpoint_pu;
    }
  }

  // A second attempt, from 1 pu and the DC angles: the file's voltages may be missing, or belong to another dispatch.
  bool solve_from_dc_angles(NewtonRaphson& newton) const {
    std::vector<double> active_pu = lossless_injection_pu();
    // The surplus is mostly losses, so it is spread over all nodes and not sent to the reference.
    const double surplus_pu = std::accumulate(active_pu.begin(), active_pu.end(), 0.0);
    for (double& power_pu : active_pu) power_pu -= surplus_pu / network_.size();
    newton.va_rad =
        dc_angles_rad(grid_, network_, active_pu, reference()).value_or(std::vector<double>(network_.size()));
    for (double& angle_rad : newton.va_rad) angle_rad += bus(reference()).va_deg * degree_rad;
    std::ranges::fill(newton.vm_pu, 1);
    apply_voltage_setpoints(newton);
    return newton.solve(max_damped_iterations, damped_step_rad);
  }

  [[nodiscard]] Complex output_mva(const NewtonRaphson& newton, const Plant& plant) const {
    return (newton.power(plant.node) + network_.demand[plant.node]) * grid_.base_mva;
  }

  // Enforces reactive limits, and returns whether any plant changed type. A PV plant beyond a limit becomes PQ at that
  // limit. It returns to PV if its voltage is high while it can lower its Mvar, or low while it can raise them.
  bool switch_pv_and_pq(NewtonRaphson& newton, bool may_return_to_pv) const {
    bool switched = false;
    for (const Plant& plant : std::span(plants_).subspan(1)) {
      if (!plant.regulates_voltage) continue;
      const double mvar = output_mva(newton, plant).imag();
      const double allowed_mvar = std::min(std::max(mvar, plant.min_mvar), plant.max_mvar);
      const bool can_regulate = newton.vm_pu[plant.node] > plant.setpoint_pu ? mvar > plant.min_mvar + at_q_limit_mvar
                                                                             : mvar < plant.max_mvar - at_q_limit_mvar;
      if (newton.node_types[plant.node] == NodeType::pv && std::abs(mvar - allowed_mvar) > q_limit_tolerance_mvar) {
        newton.node_types[plant.node] = NodeType::pq;
        newton.injection[plant.node].imag(allowed_mvar / grid_.base_mva - network_.demand[plant.node].imag());
        switched = true;
      } else if (newton.node_types[plant.node] == NodeType::pq && may_return_to_pv && can_regulate) {
        newton.node_types[plant.node] = NodeType::pv;
        newton.vm_pu[plant.node] = plant.setpoint_pu;
        switched = true;
      }
    }
    return switched;
  }

  void store_solution(const NewtonRaphson& newton) {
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
      share_among_units(grid_, plant, {plant.node == reference() ? output.real() : plant.output_mw, output.imag()},
                        flow_);
    }
  }

  const Grid& grid_;
  const Network& network_;
  std::vector<Plant> plants_;
  Flow& flow_;
  std::vector<Complex> injection_;
};

void summarise_islands(const Grid& grid, Flow& flow) {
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
  check_options(options);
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
  summarise_islands(grid, flow);
  flow.seconds = stopwatch.seconds();
  return flow;
}

}  // namespace gridsplit
