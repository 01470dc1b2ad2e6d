#include <algorithm>
#include <array>

#include "defence/remedies/balance.hpp"
#include "defence/remedies/proposals.hpp"
#include "dynamics/relays/kinds.hpp"

namespace gridsplit {
namespace {

// Relays shed late and in coarse stages, so a part of their amount, shed at once, may do.
constexpr std::array early_shed_shares = {0.0, 0.2, 0.45, 0.8};
// Shedding aims this far into the band of the final frequency.
constexpr double aimed_band_share = 0.7;
// Where relays have tripped units for their speed, even this surplus was too much.
constexpr double small_surplus_share = 0.03;
constexpr double doubt_of_least_shedding = 0.006;
constexpr double doubt_of_tripping_for_speed = 0.002;

struct IslandNeed {
  double shed_by_relays_mw = 0;
  double deviation = 0;  // Of the final speed, where that is outside its band.
};

std::map<BusIndex, IslandNeed> needs_by_island(const LookAhead& run, const Ending& ending, const Balance& balance) {
  const BusLookup lookup(run.model().grid.buses);
  std::map<BusIndex, IslandNeed> needs;
  for (const Event& action : run.relay_actions()) {
    if (action.by == name_of(RelayKind::under_frequency_shedding))
      needs[balance.island_of(lookup.find(action.bus).value())].shed_by_relays_mw += action.mw;
  }
  for (const auto [island, deviation] : ending.off_speed)
    needs[balance.island_of(run.system().network().bus_of(island))].deviation = deviation;
  std::erase_if(needs, [&](const auto& need) { return !balance.islands().contains(need.first); });
  return needs;
}

// What brings the final frequency into its band, by the governors that are not at their limit.
double final_shed_mw(const DefenceModel& model, const Balance::Island& island, double deviation) {
  const double band = model.options.simulation.bands.final_frequency_percent / 100;
  const double lift_mw = (-deviation - aimed_band_share * band) * std::max(island.response_mw / band, island.load_mw);
  return deviation < 0 ? std::max(island.shortage_mw(), lift_mw) : 0;
}

// The islands are balanced more closely. And as a long fault speeds up even an island in balance, the first units that
// would trip for overspeed are tripped at once, which brakes the others.
std::vector<Proposal> against_speed_trips(const Situation& situation, const LookAhead& run, const Orders& orders) {
  const EventTargets targets(situation.model().grid);
  std::vector<int> too_fast;
  bool is_any_too_slow = false;
  for (const Event& action : run.relay_actions()) {
    if (action.by == name_of(RelayKind::over_frequency)) too_fast.push_back(targets.units(action).front());
    is_any_too_slow = is_any_too_slow || action.by == name_of(RelayKind::under_frequency);
  }
  if (too_fast.empty() && !is_any_too_slow) return {};
  std::vector<Proposal> proposals = {{orders, doubt_of_tripping_for_speed}};
  add_balancing(situation, small_surplus_share, too_fast, proposals.front().orders);
  for (std::size_t count = 1; count < too_fast.size(); count *= 2) {
    Proposal braked{orders, doubt_of_tripping_for_speed};
    for (const int unit : std::span(too_fast).first(count))
      add_order(braked.orders, {EventKind::trip_unit, unit, 0, Remedy::trip});
    proposals.push_back(braked);
    add_balancing(situation, 1, {}, braked.orders);
    proposals.push_back(std::move(braked));
  }
  return proposals;
}

}  // namespace

std::vector<Proposal> propose_for_frequency(const Situation& situation, const LookAhead& run, const Ending& ending,
                                            const Orders& orders) {
  std::vector<Proposal> proposals = against_speed_trips(situation, run, orders);
  const Balance at_end(situation, run);
  const std::map<BusIndex, IslandNeed> needs = needs_by_island(run, ending, at_end);
  if (needs.empty()) return proposals;
  Orders with_set_points = orders;
  Orders with_trips = orders;
  for (const auto& [bus, need] : needs) {
    const Balance::Island& island = at_end.islands().at(bus);
    const double governed_mw = need.deviation * island.mw_per_pu_speed;
    if (need.deviation > 0 && need.shed_by_relays_mw == 0) {
      const double surplus_mw = std::max(island.surplus_mw, governed_mw * aimed_band_share);
      at_end.move_set_points(bus, -surplus_mw, with_set_points);
      at_end.trip_units(bus, surplus_mw, {}, with_trips);
    } else {
      at_end.move_set_points(bus, std::max({need.shed_by_relays_mw - island.surplus_mw, -governed_mw, 0.0}),
                             with_set_points);
    }
  }
  proposals.push_back({std::move(with_trips), doubt_of_tripping_for_speed});
  const Balance at_start(situation, orders);
  for (const double share : early_shed_shares) {
    Proposal& proposal = proposals.emplace_back(Proposal{with_set_points, (1 - share) * doubt_of_least_shedding});
    for (const auto& [bus, need] : needs) {
      const double final_mw =
          share > 0 ? final_shed_mw(situation.model(), at_end.islands().at(bus), need.deviation) : 0;
      at_start.shed(at_start.island_of(bus), share * need.shed_by_relays_mw + (1 + share) * final_mw, proposal.orders);
    }
  }
  return proposals;
}

}  // namespace gridsplit
