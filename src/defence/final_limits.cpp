#include "defence/final_limits.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grid/bus_lookup.hpp"
#include "grid/topology.hpp"
#include "relief/limits.hpp"

namespace gridsplit {
namespace {

// Regulators have a droop, and a run ends with some swing left. So a limit that was broken from the start counts as no
// worse within these.
constexpr double no_worse_pu = 0.005;
constexpr double no_worse_share_of_mva = 0.01;
constexpr double no_worse_deg = 0.5;

void allow_for_drift(const Grid& stated, Grid& applied) {
  const auto widen = [](double as_stated, double& limit, double room) {
    if (limit != as_stated) limit += room;
  };
  for (std::size_t index = 0; index < stated.buses.size(); ++index) {
    widen(stated.buses[index].vm_min_pu, applied.buses[index].vm_min_pu, -no_worse_pu);
    widen(stated.buses[index].vm_max_pu, applied.buses[index].vm_max_pu, no_worse_pu);
  }
  for (std::size_t index = 0; index < stated.branches.size(); ++index) {
    Branch& branch = applied.branches[index];
    widen(stated.branches[index].rating_mva, branch.rating_mva, no_worse_share_of_mva * branch.rating_mva);
    widen(stated.branches[index].angle_min_deg, branch.angle_min_deg, -no_worse_deg);
    widen(stated.branches[index].angle_max_deg, branch.angle_max_deg, no_worse_deg);
  }
}

// The simulated voltages and branch flows. As in a power flow, they are 0 where it is dark and on an open branch.
Flow simulated_flow(const Grid& grid, const DynamicNetwork& network) {
  Flow flow;
  flow.vm_pu.resize(grid.buses.size());
  flow.va_deg.resize(grid.buses.size());
  flow.branches.resize(grid.branches.size());
  for (int node = 0; node < network.size(); ++node) {
    if (!network.is_energised(node)) continue;
    const BusIndex bus = network.bus_of(node);
    flow.vm_pu[bus] = std::abs(network.voltage(node));
    flow.va_deg[bus] = std::arg(network.voltage(node)) / degree_rad;
  }
  for (int index = 0; index < std::ssize(grid.branches); ++index) {
    if (!exists(grid, grid.branches[index])) continue;
    const auto [from_pu, to_pu] = network.branch_powers_pu(index);
    const Complex from_mva = grid.base_mva * from_pu;
    const Complex to_mva = grid.base_mva * to_pu;
    flow.branches[index] = {from_mva.real(), from_mva.imag(), to_mva.real(), to_mva.imag()};
  }
  return flow;
}

std::vector<LocatedViolation> final_violations(const Grid& grid, const Flow& start, const DynamicNetwork& network,
                                               double max_angle_deg) {
  Grid stated = grid;
  fill_angle_limits(stated, max_angle_deg);
  Grid applied = stated;
  apply_network_limits(applied, start);
  allow_for_drift(stated, applied);
  for (std::size_t index = 0; index < grid.branches.size(); ++index) {
    if (network.is_open[index]) applied.branches[index].in_service = false;
  }
  return find_network_violations(stated, applied, simulated_flow(grid, network));
}

// The worst of the violations in words, or empty if there is none.
std::string worst_in_words(const std::vector<const Violation*>& broken) {
  if (broken.empty()) return "";
  const Violation* worst = std::ranges::max(broken, {}, [](const Violation* one) { return severity(*one); });
  return fmt::format("{}{}", describe(*worst),
                     broken.size() > 1 ? fmt::format(" (the worst of {} broken limits)", broken.size()) : "");
}

}  // namespace

void judge_final_limits(const Grid& grid, const Flow& start, const PowerSystem& end, Plan& plan) {
  Security& security = plan.secure.value();
  security.is_simulated = true;
  security.violations.clear();
  security.islands.resize(plan.islands.size());
  if (end.has_diverged()) {
    security.holds = false;
    security.reason = "the run diverged, so its limits cannot be judged";
    for (IslandSecurity& island : security.islands) island = {false, security.reason, island.shed_mw};
    return;
  }

  // The buses in no island of the plan are judged as one more.
  const std::size_t left_out = plan.islands.size();
  std::vector<std::size_t> island_of(grid.buses.size(), left_out);
  const BusLookup lookup(grid.buses);
  for (std::size_t island = 0; island < plan.islands.size(); ++island) {
    for (const BusNumber bus : plan.islands[island].buses) island_of[lookup.find(bus).value()] = island;
  }
  const std::vector<LocatedViolation> found = final_violations(grid, start, end.network(), security.max_angle_deg);
  std::vector<std::vector<const Violation*>> broken(left_out + 1);
  for (const auto& [bus, violation] : found) {
    security.violations.push_back(violation);
    if (!violation.preexisting) broken[island_of[bus]].push_back(&violation);
  }

  const std::string at_end = "at the end of the run, ";
  std::vector<std::string> reasons;
  for (std::size_t island = 0; island <= left_out; ++island) {
    const std::string reason = worst_in_words(broken[island]);
    if (island < left_out)
      security.islands[island] = {reason.empty(), reason.empty() ? "" : at_end + reason,
                                  security.islands[island].shed_mw};
    if (reason.empty()) continue;
    const bool is_named = island < left_out && plan.islands.size() > 1;
    reasons.push_back(is_named ? fmt::format("in island {}, {}", island + 1, reason) : reason);
  }
  security.holds = reasons.empty();
  security.reason = security.holds ? "" : fmt::format("{}{}", at_end, fmt::join(reasons, "; "));
}

}  // namespace gridsplit
