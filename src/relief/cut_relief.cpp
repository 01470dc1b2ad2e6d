#include "relief/cut_relief.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "flow/plants.hpp"
#include "relief/security_record.hpp"

namespace gridsplit {
namespace {

// The first times, only the buses with the worst violations are given up. Then the reach around them doubles each time.
constexpr int times_without_reach = 10;
// A part's orders are checked when thinned thoroughly, cautiously, not at all, and when found carefully.
enum VerdictTurn : std::uint8_t { thorough_turn, cautious_turn, unthinned_turn, careful_turn };

// A plant whose control is its Mvar costs nothing at those that it gave before the split.
void start_from_solved_mvar(const Network& network, const Grid& solved, Grid& grid) {
  std::vector<std::string> ignored_warnings;
  for (const Plant& plant : find_plants(grid, network, ignored_warnings)) {
    if (!plant.regulates_voltage) continue;
    for (const int unit : plant.units) grid.units[unit].output_mvar = solved.units[unit].output_mvar;
  }
}

// What lies side by side is not given up at once, as together it may cut off what neither would alone. Returns whether
// any sacrifice could be made.
bool make_sacrifices(const Network& network, const Trouble& trouble, DarkParts& dark) {
  std::vector<char> is_touched(network.size());
  std::vector<int> branches;
  std::vector<BusIndex> buses;
  double removed_share = 0;
  for (const auto [link, node, share] : trouble.sacrifices) {
    const int first = link >= 0 ? network.links[link].from : node;
    const int second = link >= 0 ? network.links[link].to : node;
    if (removed_share >= 1 || is_touched[first] || is_touched[second] ||
        (link >= 0 && !dark.may_open(network.links[link].branch)))
      continue;
    is_touched[first] = is_touched[second] = 1;
    removed_share += share;
    (link >= 0 ? branches : buses).push_back(link >= 0 ? network.links[link].branch : network.buses[node]);
  }
  dark.give_up(buses, branches);
  return removed_share > 0;
}

}  // namespace

CutRelief::CutRelief(const Securing& securing, Plan plan)
    : securing_(&securing), plan_(std::move(plan)), dark_(split_grid(securing.start, plan_), plan_) {
  find_live_parts();
}

// A part that is as it was keeps its orders.
void CutRelief::find_live_parts() {
  const StartingPoint& start = securing_->start;
  split_ = split_grid(start, plan_, dark_.orders());
  before_ = split_;
  hold_terminal_voltages(before_, start.terminal_vm_pu);
  std::vector<LivePart> earlier = std::exchange(parts_, {});
  for (Network& network : split_into_networks(before_)) {
    if (dark_.is_dark(network.buses.front())) continue;
    start_from_solved_mvar(network, start.applied, before_);
    const auto same = std::ranges::find_if(earlier, [&](const LivePart& part) {
      return part.network.buses == network.buses && part.network.links.size() == network.links.size() &&
             part.network.demand == network.demand && part.network.terminals.size() == network.terminals.size();
    });
    parts_.push_back(same != earlier.end() ? std::move(*same) : LivePart{std::move(network), &securing_->rules});
  }
  // Small parts come first, as they are the quickest way to find that a cut sheds too much.
  std::ranges::stable_sort(parts_, {}, [](const LivePart& part) { return part.network.size(); });
}

// Protected load that cannot be served is shed all the same, so that it can be named.
bool CutRelief::relieve(LivePart& part, double max_shed_mw) {
  part.orders = relieve_island(before_, part.network, *part.rules, max_shed_mw);
  const auto is_protected = [&](BusIndex bus) { return part.rules->priorities[bus] == unlimited; };
  if (part.orders && !part.orders->holds() && std::ranges::any_of(part.network.buses, is_protected)) {
    part.rules = &securing_->last_resort_rules;
    part.orders = relieve_island(before_, part.network, *part.rules, max_shed_mw);
  }
  if (part.orders) work_ += std::int64_t{part.orders->steps} * part.network.size();
  return part.orders.has_value();
}

bool CutRelief::find_least_loss(double max_loss_mw) {
  while (true) {
    for (LivePart& part : parts_) {
      const double left_mw = max_loss_mw - weighted_loss_mw();
      if (left_mw < 0 || (!part.orders && !relieve(part, left_mw))) return false;
    }
    if (std::ranges::all_of(parts_, [](const LivePart& part) { return part.orders->holds(); })) return true;
    give_up_around_trouble();
  }
}

void CutRelief::give_up_around_trouble() {
  const int doublings = times_given_up_++ - times_without_reach;
  const int reach =
      doublings < 0 ? 0
                    : static_cast<int>(std::min(std::ldexp(1, doublings), static_cast<double>(split_.buses.size())));
  for (const LivePart& part : parts_) {
    const Trouble& trouble = part.orders->trouble;
    if (part.orders->holds() || (reach == 0 && make_sacrifices(part.network, trouble, dark_))) continue;
    dark_.give_up(trouble.nodes.empty() ? part.network.buses : buses_around(part.network, trouble.nodes, reach));
  }
  find_live_parts();
}

double CutRelief::weighted_loss_mw() const {
  double sum_mw = 0;
  for (const LivePart& part : parts_) sum_mw += part.orders && part.orders->holds() ? part.orders->weighted_shed_mw : 0;
  for (BusIndex bus = 0; bus < std::ssize(split_.buses); ++bus) {
    if (dark_.is_dark(bus))
      sum_mw += securing_->last_resort_rules.priorities[bus] * std::max(split_.buses[bus].load_mw, 0.0);
  }
  return sum_mw;
}

Grid CutRelief::grid_under_orders() const {
  Grid after = split_;
  for (const LivePart& part : parts_) (part.thinned ? *part.thinned : part.orders->point).store(part.network, after);
  return after;
}

bool CutRelief::loses_protected_load() const {
  return !lost_protected_buses(securing_->rules.priorities, split_, grid_under_orders(), dark_).empty();
}

void CutRelief::thin(LivePart& part) const {
  if (!thins_ && !part.thinned) part.verdicts = std::max<int>(part.verdicts, unthinned_turn);
  for (; !part.thinned && part.verdicts < unthinned_turn; part.verdicts += part.thinned ? 0 : 1) {
    part.thinned = thin_orders(*part.orders, part.verdicts == thorough_turn ? Thinning::thorough : Thinning::cautious,
                               split_, before_, part.network, *part.rules);
  }
}

void CutRelief::answer_bad_verdict(LivePart& part, const OrdersVerdict& verdict) const {
  part.thinned.reset();
  if (++part.verdicts <= unthinned_turn) return;
  IslandOrders& orders = *part.orders;
  if (part.verdicts == careful_turn) {
    IslandOrders careful = relieve_island_carefully(orders.point, before_, part.network, *part.rules);
    if (careful.holds()) {
      orders = std::move(careful);
      return;
    }
  }
  std::vector<int> node_of_bus(split_.buses.size(), -1);
  for (int node = 0; node < part.network.size(); ++node) node_of_bus[part.network.buses[node]] = node;
  orders.violation = unlimited;
  for (const auto& [bus, violation] : verdict.violations) {
    if (node_of_bus[bus] >= 0 && !violation.preexisting) orders.trouble.nodes.push_back(node_of_bus[bus]);
  }
  // Without a solution, the lowest voltage is the likeliest place of collapse.
  if (orders.trouble.nodes.empty())
    orders.trouble.nodes = {
        static_cast<int>(std::ranges::min_element(orders.point.vm_pu) - orders.point.vm_pu.begin())};
}

Plan CutRelief::secured_plan() {
  while (true) {
    find_least_loss();
    for (LivePart& part : parts_) thin(part);
    const Grid after = grid_under_orders();
    const OrdersVerdict verdict = judge_orders(securing_->start.stated, split_, after);
    bool all_hold = true;
    for (LivePart& part : parts_) {
      if (verdict.holds_at(part.network.buses.front())) continue;
      all_hold = false;
      answer_bad_verdict(part, verdict);
    }
    if (all_hold) return with_security(plan_, *securing_, dark_, after, verdict);
  }
}

}  // namespace gridsplit
