#include "defence/remedies/plans.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "islanding/verification.hpp"

namespace gridsplit {
namespace {

// The machines' buses in each island that the cut touches or, without a cut, in the one with most of them. The largest
// group comes first.
Groups groups_after(const Situation& situation, std::vector<int> open, const std::vector<int>& cut) {
  const Grid& grid = situation.model().grid;
  open.insert(open.end(), cut.begin(), cut.end());
  const std::vector<BusIndex> island_of = connected_parts(grid, open);
  std::map<BusIndex, std::set<BusNumber>> by_island;
  for (const Generator& generator : situation.start.system().generators()) {
    const BusIndex bus = grid.units[generator.unit].bus_index;
    if (generator.is_running) by_island[island_of[bus]].insert(grid.buses[bus].number);
  }
  Groups groups;
  for (const auto& [island, buses] : by_island) {
    const auto touches = [&, island = island](int branch) {
      return island_of[grid.branches[branch].from_index] == island ||
             island_of[grid.branches[branch].to_index] == island;
    };
    if (cut.empty() || std::ranges::any_of(cut, touches)) groups.emplace_back(buses.begin(), buses.end());
  }
  std::ranges::stable_sort(groups, std::greater(), &std::vector<BusNumber>::size);
  if (cut.empty()) groups.resize(1);
  return groups;
}

Plan plan_with_cut(const Situation& situation, const std::vector<int>& cut) {
  const DefenceModel& model = situation.model();
  const Grid grid = model.grid_in(situation.start.state());
  const std::vector<int> open = situation.open_branches();
  Problem problem = model.options.problem;
  problem.groups = groups_after(situation, open, cut);
  for (const int branch : open) problem.outages.push_back(exact_name(branch_identity(grid, branch)));
  const WeightedBuses buses = weigh_buses(grid, problem, OneGroup::allowed);
  return verify_cut(grid, buses, empty_plan(grid, problem, buses), cut);
}

}  // namespace

Plan plan_of(const Situation& situation, const Orders& orders) {
  const auto is_of_cut = [](const Order& order) {
    return order.kind == EventKind::trip_branch && order.remedy != Remedy::open_lines && order.after_s == 0;
  };
  Orders actions = orders;
  std::vector<int> cut;
  for (const Order& order : orders) {
    if (is_of_cut(order)) cut.push_back(order.target);
  }
  std::ranges::sort(cut);
  Plan plan = plan_with_cut(situation, cut);
  if (plan.valid()) {
    std::erase_if(actions, is_of_cut);
  } else {
    plan = plan_with_cut(situation, {});  // A region without a machine is given up, and that is no island.
  }
  const SecureOptions& options = situation.model().options.secure;
  plan.secure = {.islands = std::vector<IslandSecurity>(plan.islands.size()),
                 .reserve_percent = options.reserve_percent,
                 .max_angle_deg = options.max_angle_deg,
                 .priorities = options.priorities};
  add_later_orders(situation.model(), events_of(situation.model().grid, actions, 0), 0, plan);
  return plan;
}

void add_later_orders(const DefenceModel& model, std::vector<Event> orders, double split_s, Plan& plan) {
  Security& security = plan.secure.value();
  for (Event& order : orders) {
    order.after_s = as_saved(std::exchange(order.time_s, 0) - split_s);
    security.actions.push_back(std::move(order));
  }
  std::ranges::stable_sort(security.actions, {}, &Event::after_s);
  const EventTargets targets(model.grid);
  std::map<int, double> last_output_mw;
  security.shed_mw = security.moved_mw = 0;
  for (IslandSecurity& island : security.islands) island.shed_mw = 0;
  for (const Event& action : security.actions) {
    if (action.kind == EventKind::trip_unit || action.kind == EventKind::set_generation)
      last_output_mw[targets.units(action).front()] = action.mw;
    if (action.kind != EventKind::shed_load) continue;
    security.shed_mw += action.mw;
    for (std::size_t island = 0; island < plan.islands.size(); ++island) {
      if (std::ranges::count(plan.islands[island].buses, action.bus) > 0) security.islands[island].shed_mw += action.mw;
    }
  }
  for (const auto& [unit, output_mw] : last_output_mw)
    security.moved_mw += std::abs(output_mw - model.flow.unit_mw[unit]);
}

Orders orders_of(const Grid& grid, const Plan& plan, const std::vector<Remedy>& used) {
  const auto first_used = [&](std::initializer_list<Remedy> remedies) {
    const auto* const found = std::ranges::find_first_of(remedies, used);
    return found == remedies.end() ? Remedy::give_up : *found;
  };
  Orders orders;
  for (const TrippedBranch& branch : plan.tripped)
    orders.push_back({EventKind::trip_branch, branch.position - 1, 0, first_used({Remedy::split})});
  const EventTargets targets(grid);
  for (const Event& action : plan.secure.value().actions) {
    Order order{action.kind, 0, action.kind == EventKind::set_voltage ? action.vm_pu : action.mw, Remedy::set_points,
                action.after_s};
    if (action.kind == EventKind::trip_branch) {
      order.target = find_branches(grid, {action.branch.value()}, OutOfService::refuse).front();
      order.remedy = first_used({Remedy::open_lines, Remedy::split});
    } else if (action.kind == EventKind::shed_load) {
      order.target = targets.bus(action);
      order.remedy = Remedy::shed;
    } else {
      order.target = targets.units(action).front();
      if (action.kind == EventKind::trip_unit) order.remedy = first_used({Remedy::trip});
    }
    add_order(orders, order);
  }
  return orders;
}

}  // namespace gridsplit
