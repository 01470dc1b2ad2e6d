#include "flow/dc_flow.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

double susceptance_pu(const Branch& branch) {
  return 1 / (branch.tap_ratio *
              (std::abs(branch.reactance_pu) < least_impedance_pu ? least_impedance_pu : branch.reactance_pu));
}

}  // namespace

std::optional<std::vector<double>> dc_angles_rad(const Grid& grid, const Network& network,
                                                 std::vector<double> injection_pu, int reference) {
  std::vector<double> matrix(network.admittance.size());
  for (const Network::Link& link : network.links) {
    const Branch& branch = grid.branches[link.branch];
    const double susceptance = susceptance_pu(branch);
    for (const auto& [node, neighbour] : {std::pair(link.from, link.to), std::pair(link.to, link.from)}) {
      if (node == reference) continue;
      matrix[network.entry(node, node)] += susceptance;
      matrix[network.entry(node, neighbour)] -= susceptance;
    }
    injection_pu[link.from] += susceptance * branch.shift_deg * degree_rad;
    injection_pu[link.to] -= susceptance * branch.shift_deg * degree_rad;
  }
  matrix[network.entry(reference, reference)] = 1;
  injection_pu[reference] = 0;
  SparseLu<double> lu(network.pattern);
  if (!lu.factor(matrix)) return std::nullopt;
  lu.solve(injection_pu);
  if (!std::ranges::all_of(injection_pu, [](double angle_rad) { return std::isfinite(angle_rad); }))
    return std::nullopt;
  return injection_pu;
}

double dc_flow_mw(const Grid& grid, const Network::Link& link, const std::vector<double>& angles_rad) {
  const Branch& branch = grid.branches[link.branch];
  return grid.base_mva * susceptance_pu(branch) *
         (angles_rad[link.from] - angles_rad[link.to] - branch.shift_deg * degree_rad);
}

}  // namespace gridsplit
