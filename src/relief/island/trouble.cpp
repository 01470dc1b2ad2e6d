// Shedding mends overloads and low voltages. So what is left is mostly Mvar that nothing can absorb: from the charging
// of lightly loaded lines, and from capacitors that no order can switch.

#include "relief/island/trouble.hpp"

#include <algorithm>
#include <cmath>

#include "flow/roots.hpp"

namespace gridsplit {
namespace {

// Violations below this share of the worst may be mere side effects of the attempt to remove it.
constexpr double troubled_share_of_worst = 0.3;
// No sacrifice is made for less than this share of the trouble.
constexpr double least_removed_share = 0.03;
// Where the Mvar are so many that the voltage runs away, this share of them is removed at a time.
constexpr double runaway_share_to_remove = 0.25;

std::vector<const LimitConstraint*> worst_broken(const LinearisedLimits& limits) {
  std::vector<const LimitConstraint*> broken;
  for (const LimitConstraint& constraint : limits.constraints()) {
    if (constraint.kind != LimitConstraint::Kind::balance &&
        constraint.violation(constraint.value) > violation_tolerance)
      broken.push_back(&constraint);
  }
  const auto violation = [](const LimitConstraint* constraint) { return constraint->violation(constraint->value); };
  std::ranges::stable_sort(broken, std::greater(), violation);
  const double least = broken.empty() ? 0 : troubled_share_of_worst * violation(broken.front());
  std::erase_if(broken, [&](const LimitConstraint* constraint) { return violation(constraint) < least; });
  return broken;
}

// By node: the share of the violations that a Mvar less there removes, by the last linear program's prices.
std::vector<double> shares_by_prices(const Grid& before, const ReliefSteps& steps, double violation) {
  std::vector<Control> probes(steps.dispatch.network().size());
  for (int node = 0; node < std::ssize(probes); ++node)
    probes[node] = {.kind = Control::Kind::reactive_output, .node = node, .injection_pu = {0, 1 / before.base_mva}};
  std::vector<double> shares(probes.size());
  for (const WarmStart::Row& row : steps.warm_start.rows) {
    if (row.inequality.constraint == LinearisedLimits::balance_index) continue;
    const std::vector<double> sensitivities = steps.limits().sensitivities({&row.inequality, 1}, probes).front();
    for (std::size_t node = 0; node < shares.size(); ++node)
      shares[node] += row.price / violation_cost * sensitivities[node] / violation;
  }
  return shares;
}

// The same where the voltages fall as the set points rise. The operable solution then lies far higher, if there is one.
std::vector<double> shares_by_response(const Grid& before, Dispatch& dispatch) {
  const Network& network = dispatch.network();
  const std::vector<double> response = response_to_higher_setpoints(dispatch.newton());
  std::vector<double> shares(network.size());
  double sum = 0;
  for (int node = 0; node < network.size(); ++node) {
    shares[node] = std::max(-response[2 * node + 1], 0.0);
    sum += shares[node] * std::max(before.buses[network.buses[node]].shunt_mvar, 0.0);
  }
  for (const Network::Link& link : network.links)
    sum += (shares[link.from] + shares[link.to]) * std::max(before.branches[link.branch].charging_pu, 0.0) / 2 *
           before.base_mva;
  for (double& share : shares) share = sum > 0 ? share / sum / runaway_share_to_remove : 0;
  return shares;
}

// By node: the share of the imbalance that its own MW cause. No order controls these: negative loads and DC links.
std::vector<double> shares_of_imbalance(const Grid& before, ReliefSteps& steps) {
  const LimitConstraint& balance = steps.limits().constraints()[LinearisedLimits::balance_index];
  std::vector<double> shares(steps.dispatch.network().size());
  for (int node = 0; node < std::ssize(shares); ++node) {
    if (node != balance.element)
      shares[node] = -steps.dispatch.newton().power(node).real() * before.base_mva / balance.value.real();
  }
  return shares;
}

// `own_shares` is what each node removes besides its Mvar.
std::vector<Trouble::Sacrifice> ranked_sacrifices(const Grid& before, Dispatch& dispatch,
                                                  const std::vector<double>& share_per_mvar,
                                                  const std::vector<double>& own_shares) {
  const Network& network = dispatch.network();
  const double order_mw = cost_of_an_order(before, network) / shed_cost + shed_tolerance_mw;
  std::vector<std::pair<double, Trouble::Sacrifice>> ranked;
  const auto rank = [&](Trouble::Sacrifice sacrifice, double interrupted_mw) {
    if (sacrifice.removed_share >= least_removed_share)
      ranked.emplace_back(std::min(sacrifice.removed_share, 1.0) / (interrupted_mw + order_mw), sacrifice);
  };
  std::vector<double> passing_mw(network.size());
  for (int index = 0; index < std::ssize(network.links); ++index) {
    const Network::Link& link = network.links[index];
    const Branch& branch = before.branches[link.branch];
    const Complex from_pu =
        link.admittance.powers(dispatch.newton().voltage(link.from), dispatch.newton().voltage(link.to)).first;
    const double flow_mw = std::abs(from_pu.real()) * before.base_mva;
    passing_mw[link.from] += flow_mw / 2;
    passing_mw[link.to] += flow_mw / 2;
    const double half_mvar = branch.charging_pu / 2 * before.base_mva;
    rank({.link = index,
          .removed_share = share_per_mvar[link.from] * (half_mvar + branch.from_shunt_mvar) +
                           share_per_mvar[link.to] * (half_mvar + branch.to_shunt_mvar)},
         flow_mw);
  }
  for (int node = 0; node < network.size(); ++node) {
    const Bus& bus = before.buses[network.buses[node]];
    rank({.node = node,
          .removed_share = own_shares[node] + share_per_mvar[node] * (bus.shunt_mvar - std::min(bus.load_mvar, 0.0))},
         passing_mw[node] + std::abs(bus.load_mw));
  }
  std::ranges::stable_sort(ranked, std::greater(), &std::pair<double, Trouble::Sacrifice>::first);
  std::vector<Trouble::Sacrifice> sacrifices(ranked.size());
  std::ranges::transform(ranked, sacrifices.begin(), &std::pair<double, Trouble::Sacrifice>::second);
  return sacrifices;
}

}  // namespace

Trouble find_trouble(const Grid& before, ReliefSteps& steps, double violation, bool is_solved) {
  Dispatch& dispatch = steps.dispatch;
  const std::vector<const LimitConstraint*> broken = worst_broken(steps.limits());
  Trouble trouble;
  for (const LimitConstraint* constraint : broken) trouble.nodes.push_back(steps.limits().node_of(*constraint));
  if (!dispatch.newton().linearise()) return trouble;
  const std::vector<double> none(dispatch.network().size());
  if (const std::optional<int> node = dispatch.collapsed_node()) {
    trouble.nodes = {*node};
    trouble.sacrifices = ranked_sacrifices(before, dispatch, shares_by_response(before, dispatch), none);
  } else if (is_solved && broken.empty() && dispatch.unbalanced_mw() > violation_tolerance) {
    trouble.sacrifices = ranked_sacrifices(before, dispatch, none, shares_of_imbalance(before, steps));
  } else if (is_solved && !broken.empty() && broken.front()->kind >= LimitConstraint::Kind::angle) {
    trouble.sacrifices = {{.link = broken.front()->element}};
  } else if (violation > infeasible_violation) {
    trouble.sacrifices = ranked_sacrifices(before, dispatch, shares_by_prices(before, steps, violation), none);
  }
  return trouble;
}

}  // namespace gridsplit
