#include <algorithm>
#include <array>

#include "defence/remedies/balance.hpp"
#include "defence/remedies/proposals.hpp"

namespace gridsplit {
namespace {

constexpr std::array kept_shed_shares = {0.0, 0.5, 0.75, 0.9};
// A smaller saving is not worth a look-ahead.
constexpr double least_saving_share = 0.0003;
constexpr double doubt_per_saved_share = 0.9;
constexpr double doubt_of_fewer_trips = 0.002;
// Beyond these, only the last tripped are spared: they were the least in need.
constexpr std::size_t most_units_spared_singly = 3;

// The first orders went to the best buses, so they are the ones to keep.
Orders with_shedding_cut_to(Orders orders, double kept_mw) {
  for (Order& order : orders) {
    if (order.kind != EventKind::shed_load) continue;
    order.value = std::min(order.value, kept_mw);
    kept_mw -= order.value;
  }
  std::erase_if(orders, [](const Order& order) { return order.kind == EventKind::shed_load && order.value <= 0; });
  return orders;
}

Orders with_shedding_scaled(Orders orders, double share) {
  for (Order& order : orders) order.value *= order.kind == EventKind::shed_load ? share : 1;
  return orders;
}

void propose_less_shedding(const Situation& situation, const Orders& orders, std::vector<Proposal>& proposals) {
  const double shed_mw = ordered_shed_mw(orders);
  const Balance balance(situation, orders);
  // Set points can take over from the shedding in the long run.
  Orders raised = orders;
  std::map<BusIndex, double> shed_by_island_mw;
  for (const Order& order : orders) {
    if (order.kind == EventKind::shed_load) shed_by_island_mw[balance.island_of(order.target)] += order.value;
  }
  for (const auto& [bus, island_shed_mw] : shed_by_island_mw) {
    const auto island = balance.islands().find(bus);
    if (island != balance.islands().end() && island->second.surplus_mw < island_shed_mw)
      balance.move_set_points(bus, island_shed_mw - island->second.surplus_mw, raised);
  }
  for (const double share : kept_shed_shares) {
    const double saved_share = (1 - share) * shed_mw / situation.model().load_mw;
    if (shed_mw == 0 || (share > 0 && saved_share < least_saving_share)) continue;
    const bool is_in_one_place = shed_by_island_mw.size() == 1 || share == 0;
    proposals.push_back(
        {is_in_one_place ? with_shedding_cut_to(raised, share * shed_mw) : with_shedding_scaled(raised, share),
         doubt_per_saved_share * saved_share});
  }
}

void propose_fewer_trips(const Situation& situation, const Orders& orders, std::vector<Proposal>& proposals) {
  std::vector<int> units;
  for (const Order& order : orders) {
    if (order.remedy == Remedy::trip) units.insert(units.begin(), order.target);
  }
  const auto spare = [&](std::span<const int> spared) {
    Orders fewer = orders;
    std::erase_if(fewer, [&](const Order& order) {
      return order.kind == EventKind::trip_unit && std::ranges::count(spared, order.target) > 0;
    });
    double spared_mw = 0;
    for (const int unit : spared) spared_mw += situation.model().flow.unit_mw[unit];
    proposals.push_back({with_shedding_cut_to(std::move(fewer), std::max(ordered_shed_mw(orders) - spared_mw, 0.0)),
                         doubt_of_fewer_trips});
  };
  for (std::size_t count = units.size() / 2; count > 1; count /= 2) spare(std::span(units).first(count));
  for (std::size_t place = 0; place < std::min(units.size(), most_units_spared_singly); ++place)
    spare(std::span(units).subspan(place, 1));
}

}  // namespace

std::vector<Proposal> propose_savings(const Situation& situation, const Orders& orders) {
  std::vector<Proposal> proposals;
  propose_less_shedding(situation, orders, proposals);
  propose_fewer_trips(situation, orders, proposals);
  return proposals;
}

}  // namespace gridsplit
