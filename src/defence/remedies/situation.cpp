#include "defence/remedies/situation.hpp"

#include <algorithm>

#include "grid/naming.hpp"

namespace gridsplit {

std::vector<int> Situation::open_branches() const {
  std::vector<BranchName> opening;
  for (const Event& event : start.state().schedule()) {
    if (event.kind == EventKind::trip_branch && event.time_s <= split_s) opening.push_back(event.branch.value());
  }
  std::vector<int> open = find_branches(model().grid, opening, OutOfService::skip);
  const DynamicNetwork& network = start.system().network();
  std::erase_if(open, [&](int branch) { return network.is_open[branch] != 0; });
  std::ranges::copy(network.open_branches(), std::back_inserter(open));
  return open;
}

std::vector<int> Situation::open_branches(const Orders& orders) const {
  std::vector<int> open = open_branches();
  std::ranges::copy(targets_of(orders, EventKind::trip_branch), std::back_inserter(open));
  return open;
}

std::optional<int> Situation::branches_left(const Orders& orders) const {
  const std::optional<int> most = model().options.problem.max_tripped;
  if (!most) return std::nullopt;
  return *most - static_cast<int>(std::ranges::count(earlier, EventKind::trip_branch, &Order::kind) +
                                  std::ranges::count(orders, EventKind::trip_branch, &Order::kind));
}

bool Situation::permits(const Orders& orders) const {
  const auto is_barred = [&](const Order& order) {
    if (!model().allows(order.remedy)) return true;
    if (order.kind == EventKind::shed_load) return model().priority[order.target] == unlimited;
    if (order.kind == EventKind::trip_branch && model().is_branch_kept[order.target] != 0) return true;
    return order.remedy != Remedy::set_points && std::ranges::any_of(earlier, [&](const Order& tried) {
             return tried.kind == order.kind && tried.target == order.target;
           });
  };
  return branches_left(orders).value_or(0) >= 0 && std::ranges::none_of(orders, is_barred);
}

}  // namespace gridsplit
