#include "flow/ac_flow.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "flow/roots.hpp"
#include "flow/starts.hpp"
#include "flow/voltage_control.hpp"
#include "grid/naming.hpp"

namespace gridsplit {
namespace {

// Full Newton steps converge in a few iterations or not at all, so the attempt from the stored voltages is kept short.
constexpr int max_undamped_iterations = 12;
// Shortened steps converge from farther away, but need more iterations.
constexpr int max_damped_iterations = 40;
constexpr double damped_step_rad = 0.4;

// Each round switches plants between PV and PQ at their reactive limits, and solves again. After the first rounds a
// plant at a limit stays PQ, so that the switching cannot cycle.
constexpr int rounds_with_return_to_pv = 10;
constexpr int max_q_limit_rounds = 50;
// Where that fails, the plants up to each of these reactive ranges switch in turn.
constexpr std::array switching_ranges_mvar = {1.0, 60.0, unlimited};

// A plant that would have to move its own voltage by more than this to hold a remote bus cannot hold it.
constexpr double max_change_for_remote_pu = 0.3;

// Solves with every plant holding its own bus, and goes on from there to the Mvar limits and the remote buses. So a
// remote bus that is out of reach costs only its own regulation.
class AcSolver {
 public:
  AcSolver(const LiveIsland& island, MvarLimits limits)
      : island_(island),
        network_(island.network),
        enforces_q_limits_(limits != MvarLimits::ignored),
        newton_(network_),
        control_(island.grid, network_, island.plants, island.injection, warnings_) {
    newton_.injection = island.injection;
    for (const int node : island.references) newton_.node_types[node] = NodeType::reference;
    if (limits == MvarLimits::enforced_from_stored) control_.start_at_stored_limits();
  }

  AcOutcome solve(Flow& flow) {
    const bool converged =
        control_.remote_targets().empty() ? solve_from_any_start() && keep_q_limits() : solve_with_remote_targets();
    if (converged) store_solution(flow);
    return {converged, newton_.iterations(), converged ? "" : cause_};
  }

 private:
  struct State {
    VoltageControl control;
    std::vector<double> vm_pu;
    std::vector<double> va_rad;
  };

  [[nodiscard]] State state() const { return {control_, newton_.vm_pu, newton_.va_rad}; }

  void restore(const State& state) {
    control_ = state.control;
    newton_.vm_pu = state.vm_pu;
    newton_.va_rad = state.va_rad;
    control_.apply(newton_);
    newton_.evaluate();
  }

  bool is_operable() {
    const std::optional<int> node = find_collapsed_node(island_.grid, network_, newton_);
    if (!node) return true;
    const Bus& bus = island_.bus(*node);
    cause_ =
        fmt::format("the equations balance only in a state of collapse, with {:.3f} pu at {}", newton_.vm_pu[*node],
                    bus.is_star_point ? "a transformer's star point" : fmt::format("bus {}", bus.number));
    return false;
  }

  bool solve_from_any_start() {
    return std::ranges::any_of(starts_in_order(island_), [&](Start start) {
      set_start(island_, start, newton_);
      control_.apply(newton_);
      return (start == Start::stored ? newton_.solve(max_undamped_iterations)
                                     : newton_.solve(max_damped_iterations, damped_step_rad)) &&
             is_operable();
    });
  }

  bool solve_from_here() {
    control_.apply(newton_);
    return newton_.solve(max_damped_iterations, damped_step_rad);
  }

  bool switch_until_settled(bool& has_switched) {
    for (int round = 0; control_.switch_at_limits(newton_, round < rounds_with_return_to_pv); ++round) {
      has_switched = true;
      if (round == max_q_limit_rounds || !solve_from_here()) return false;
    }
    return true;
  }

  // Small plants that hold their voltage at any price can push large ones beyond their limits. If all switch at once,
  // the voltage may then collapse, though it need not once the small ones have given way.
  bool keep_q_limits() {
    if (!enforces_q_limits_) return true;
    cause_ = "it has one only if units exceed their Mvar limits";
    const State before = state();
    bool has_switched = false;
    if (switch_until_settled(has_switched) && (!has_switched || is_operable())) return true;
    restore(before);
    for (const double range_mvar : switching_ranges_mvar) {
      for (VoltageControl::Regulator& regulator : control_.regulators())
        regulator.may_switch = regulator.max_mvar - regulator.min_mvar <= range_mvar;
      if (!switch_until_settled(has_switched)) return false;
    }
    return is_operable();
  }

  // Holds these targets too, or leaves everything as it was.
  bool try_to_hold(std::span<const int> targets) {
    const State before = state();
    for (const int target : targets) control_.hold(target);
    if (enforces_q_limits_) control_.switch_at_limits(newton_, false);
    if (solve_from_here() && keep_q_limits() && control_.has_plausible_terminals(newton_) && is_operable()) return true;
    restore(before);
    return false;
  }

  // Finds the targets that cannot be held by halving the list.
  void hold_as_many_as_possible(const std::vector<int>& targets) {
    for (std::vector<std::span<const int>> pending = {targets}; !pending.empty();) {
      const std::span<const int> part = pending.back();
      pending.pop_back();
      if (part.empty() || try_to_hold(part) || part.size() == 1) continue;
      pending.push_back(part.subspan(part.size() / 2));
      pending.push_back(part.first(part.size() / 2));
    }
  }

  // A plant that strives for a voltage beyond its reach ends at a Mvar limit, if those are enforced.
  void try_to_hold_at_limits(int target, bool is_upper) {
    const State before = state();
    if (control_.put_at_limits(target, is_upper) && !try_to_hold({&target, 1})) restore(before);
  }

  bool solve_with_remote_targets() {
    std::vector<int> targets(control_.remote_targets().size());
    std::iota(targets.begin(), targets.end(), 0);
    if (!solve_from_any_start()) {
      // The plants' own set points may be mere guesses, with which the grid has no solution.
      for (const int target : targets) control_.hold(target);
      return solve_from_any_start() && keep_q_limits() && control_.has_plausible_terminals(newton_);
    }
    if (try_to_hold(targets)) return true;
    std::vector<double> change_pu(targets.size());
    if (newton_.linearise()) {
      for (const int target : targets) change_pu[target] = control_.change_needed_pu(target, newton_);
    }
    std::vector<int> near_targets;
    std::ranges::copy_if(targets, std::back_inserter(near_targets),
                         [&](int target) { return std::abs(change_pu[target]) < max_change_for_remote_pu; });
    hold_as_many_as_possible(near_targets);
    std::vector<BusIndex> kept_local;
    for (const int target : targets) {
      const auto is_held = [&] { return control_.remote_targets()[target].is_held; };
      if (!is_held() && enforces_q_limits_ && std::isfinite(change_pu[target]))
        try_to_hold_at_limits(target, change_pu[target] > 0);
      if (!is_held()) std::ranges::copy(control_.remote_buses(target), std::back_inserter(kept_local));
    }
    if (!kept_local.empty()) {
      warnings_.push_back("plants hold their own voltage, as they cannot bring their remote bus to its set point: " +
                          name_buses(island_.grid, kept_local));
    }
    return keep_q_limits();
  }

  void store_solution(Flow& flow) const {
    const Grid& grid = island_.grid;
    for (int node = 0; node < network_.size(); ++node) {
      const BusIndex bus = network_.buses[node];
      flow.vm_pu[bus] = newton_.vm_pu[node];
      flow.va_deg[bus] = newton_.va_rad[node] / degree_rad;
      Complex load_mva(grid.buses[bus].load_mw, grid.buses[bus].load_mvar);
      if (!network_.varying_loads.empty())
        load_mva += grid.base_mva * network_.varying_loads[node].excess(newton_.vm_pu[node]);
      flow.load_mw[bus] = load_mva.real();
      flow.load_mvar[bus] = load_mva.imag();
    }
    for (const Network::Link& link : network_.links) {
      const auto [from_mva, to_mva] =
          link.admittance.powers(newton_.voltage(link.from), newton_.voltage(link.to), grid.base_mva);
      flow.branches[link.branch] = {from_mva.real(), from_mva.imag(), to_mva.real(), to_mva.imag()};
      flow.losses_mw += from_mva.real() + to_mva.real();
    }
    for (const Network::Terminal terminal : network_.terminals)
      flow.converter_mvar[terminal.converter] = converter_at(grid, terminal).injection_mvar;
    const std::vector<double> plant_mvar = control_.share_mvar(newton_, flow);
    for (std::size_t index = 0; index < plant_mvar.size(); ++index) {
      const Plant& plant = island_.plants[index];
      const double output_mw = newton_.node_types[plant.node] == NodeType::reference
                                   ? (newton_.power(plant.node) + network_.demand[plant.node]).real() * grid.base_mva
                                   : plant.output_mw;
      share_among_units(grid, plant, {output_mw, plant_mvar[index]}, flow);
    }
    flow.warnings.insert(flow.warnings.end(), warnings_.begin(), warnings_.end());
  }

  const LiveIsland& island_;
  const Network& network_;
  bool enforces_q_limits_;
  std::vector<std::string> warnings_;
  std::string cause_;
  NewtonRaphson newton_;
  VoltageControl control_;
};

}  // namespace

AcOutcome solve_ac_flow(const LiveIsland& island, MvarLimits limits, Flow& flow) {
  return AcSolver(island, limits).solve(flow);
}

}  // namespace gridsplit
