#include "defence/remedies/balance.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// About where the first relays shed load if the frequency stays there.
constexpr double bearable_speed_drop_pu = 0.008;
// Governors take seconds. A larger share of the load drags the frequency to the relays' first stage before then.
constexpr double most_response_share = 0.1;
// Taking all the load of a few buses would lift their voltages.
constexpr double first_shed_share = 0.5;
// Each shedding order opens a breaker, so a large load is worth going further for. Nearer than this is as good as here.
constexpr double negligible_distance_pu = 0.01;
constexpr double least_order_mw = 0.01;
// Less than this share of an island's load makes no difference.
constexpr double least_useful_shed_share = 0.003;
// Tripping may turn a surplus into a deficit of this share of the load, which governors make up.
constexpr double overshoot_share = 0.04;

}  // namespace

Balance::Balance(const Situation& situation, const Orders& orders)
    : Balance(situation, situation.start.state(), situation.open_branches(orders), orders) {}

Balance::Balance(const Situation& situation, const LookAhead& run)
    : Balance(situation, run.state(), run.system().network().open_branches(), {}) {}

Balance::Balance(const Situation& situation, const ProtectedSystem& state, std::vector<int> open, const Orders& orders)
    : situation_(situation),
      model_(situation.model()),
      open_(std::move(open)),
      island_of_(connected_parts(model_.grid, open_)),
      left_mw_(model_.grid.buses.size()) {
  const DynamicNetwork& network = state.system().network();
  const Loads& loads = state.system().loads();
  for (int node = 0; node < network.size(); ++node) left_mw_[network.bus_of(node)] = loads.left_mw()[node];
  for (const Order& order : orders) {
    if (order.kind == EventKind::shed_load)
      left_mw_[order.target] = std::max(left_mw_[order.target] - order.value, 0.0);
  }
  add_units(state, orders);
  for (int node = 0; node < network.size(); ++node) {
    const BusIndex bus = network.bus_of(node);
    const auto island = islands_.find(island_of_[bus]);
    const bool is_live = island != islands_.end();
    certain_loss_mw_ += loads.initial_mw()[node] - (is_live ? left_mw_[bus] : 0);
    if (is_live) {
      island->second.load_mw += left_mw_[bus];
      island->second.surplus_mw += model_.fixed_injection_mw[bus] + loads.initial_mw()[node] - left_mw_[bus];
    } else if (model_.priority[bus] == unlimited && left_mw_[bus] > 0 && network.is_energised(node)) {
      darkens_protected_load_ = true;
    }
  }
  for (auto& [bus, island] : islands_) {
    if (island.mw_per_pu_speed < unlimited)
      island.response_mw = std::min(island.response_mw, most_response_share * island.load_mw);
  }
}

void Balance::add_units(const ProtectedSystem& state, const Orders& orders) {
  const std::vector<Unit>& units = model_.grid.units;
  set_points_mw_ = state.system().set_points_mw();
  is_machine_.resize(units.size());
  for (int unit = 0; unit < std::ssize(units); ++unit) is_running_.push_back(state.is_running(unit) ? 1 : 0);
  for (const int unit : targets_of(orders, EventKind::trip_unit)) is_running_[unit] = 0;
  for (const Generator& generator : state.system().generators()) {
    is_machine_[generator.unit] = 1;
    if (is_running_[generator.unit] != 0) ++islands_[island_of_[units[generator.unit].bus_index]].machines;
  }
  for (int unit = 0; unit < std::ssize(units); ++unit) {
    const auto found = islands_.find(island_of_[units[unit].bus_index]);
    if (is_running_[unit] == 0 || found == islands_.end()) continue;
    const DefenceModel::Regulation& regulation = model_.regulation[unit];
    Island& island = found->second;
    island.generation_mw += std::max(set_points_mw_[unit], 0.0);
    island.surplus_mw += set_points_mw_[unit];
    island.mw_per_pu_speed += regulation.mw_per_pu_speed;
    island.response_mw +=
        std::min(regulation.most_mw - set_points_mw_[unit], bearable_speed_drop_pu * regulation.mw_per_pu_speed);
  }
}

double Balance::expected_loss_mw() const {
  double lost_mw = certain_loss_mw_;
  for (const auto& [bus, island] : islands_) lost_mw += std::min(island.shortage_mw(), island.load_mw);
  return lost_mw;
}

// Dijkstra's shortest paths by reactance.
std::vector<double> Balance::distances_pu(BusIndex island, const Orders& orders) const {
  const Grid& grid = model_.grid;
  std::vector<BusIndex> sources = situation_.lagging_buses;
  const auto is_elsewhere = [&](BusIndex bus) { return island_of_[bus] != island; };
  if (std::ranges::all_of(sources, is_elsewhere)) {
    for (const int unit : targets_of(orders, EventKind::trip_unit)) sources.push_back(grid.units[unit].bus_index);
    for (const int branch : open_)
      sources.insert(sources.end(), {grid.branches[branch].from_index, grid.branches[branch].to_index});
  }
  std::erase_if(sources, is_elsewhere);
  std::vector<double> distance_pu(grid.buses.size(), sources.empty() ? 0 : unlimited);
  using Entry = std::pair<double, BusIndex>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> pending;
  for (const BusIndex bus : sources) pending.emplace(0, bus);
  while (!pending.empty()) {
    const auto [reached_pu, bus] = pending.top();
    pending.pop();
    if (distance_pu[bus] < unlimited || is_elsewhere(bus)) continue;
    distance_pu[bus] = reached_pu;
    for (const auto [next, branch] : model_.neighbours[bus])
      pending.emplace(reached_pu + std::abs(grid.branches[branch].reactance_pu), next);
  }
  return distance_pu;
}

void Balance::shed(BusIndex island, double wanted_mw, Orders& orders) const {
  if (!islands_.contains(island)) return;
  if (wanted_mw < least_useful_shed_share * islands_.at(island).load_mw + least_order_mw ||
      !model_.allows(Remedy::shed))
    return;
  const std::vector<double> distance_pu = distances_pu(island, orders);
  struct Block {
    double priority;
    bool is_rest;
    double remoteness;
    BusIndex bus;
  };
  std::vector<Block> blocks;
  for (BusIndex bus = 0; bus < std::ssize(left_mw_); ++bus) {
    if (island_of_[bus] != island || left_mw_[bus] < least_order_mw || model_.priority[bus] == unlimited) continue;
    const double remoteness = (distance_pu[bus] + negligible_distance_pu) / std::sqrt(left_mw_[bus]);
    for (const bool is_rest : {false, true}) blocks.push_back({model_.priority[bus], is_rest, remoteness, bus});
  }
  std::ranges::stable_sort(
      blocks, {}, [](const Block& block) { return std::tuple(block.priority, block.is_rest, block.remoteness); });
  for (const Block& block : blocks) {
    const double shed_mw =
        std::min(wanted_mw, (block.is_rest ? 1 - first_shed_share : first_shed_share) * left_mw_[block.bus]);
    add_order(orders, {EventKind::shed_load, block.bus, shed_mw, Remedy::shed});
    if ((wanted_mw -= shed_mw) < least_order_mw) return;
  }
}

void Balance::move_set_points(BusIndex island, double change_mw, Orders& orders) const {
  if (!model_.allows(Remedy::set_points)) return;
  // To take a whole surplus from one unit would widen angles that are already swinging.
  const double most_lowered_share = std::min(2 * std::abs(change_mw) / (islands_.at(island).generation_mw + 1), 1.0);
  const std::vector<int> tripped = targets_of(orders, EventKind::trip_unit);
  std::vector<std::pair<double, int>> rooms;
  for (int unit = 0; unit < std::ssize(set_points_mw_); ++unit) {
    if (is_running_[unit] == 0 || island_of_[model_.grid.units[unit].bus_index] != island) continue;
    const Bounds range_mw = model_.regulation[unit].set_point_mw;
    const double now_mw = set_points_mw_[unit];
    const double room_mw =
        change_mw > 0 ? range_mw.high - now_mw : std::min(now_mw - range_mw.low, most_lowered_share * now_mw);
    if (room_mw >= least_order_mw && std::ranges::count(tripped, unit) == 0) rooms.emplace_back(room_mw, unit);
  }
  std::ranges::sort(rooms, std::greater());
  double left_mw = std::abs(change_mw);
  for (const auto& [room_mw, unit] : rooms) {
    if (left_mw < least_order_mw) return;
    const double moved_mw = std::min(room_mw, left_mw);
    add_order(orders, {EventKind::set_generation, unit, set_points_mw_[unit] + std::copysign(moved_mw, change_mw),
                       Remedy::set_points, model_.set_points_after_s()});
    left_mw -= moved_mw;
  }
}

void Balance::trip_units(BusIndex island, double wanted_mw, std::span<const int> first, Orders& orders) const {
  if (!model_.allows(Remedy::trip)) return;
  std::vector<int> units(set_points_mw_.size());
  std::iota(units.begin(), units.end(), 0);
  std::ranges::stable_sort(units, std::greater(), [&](int unit) { return set_points_mw_[unit]; });
  units.insert(units.begin(), first.begin(), first.end());
  std::vector<char> can_trip = is_running_;
  int machines = islands_.at(island).machines;
  const double overshoot_mw = overshoot_share * islands_.at(island).load_mw;
  for (const int unit : units) {
    const double output_mw = set_points_mw_[unit];
    if (wanted_mw <= 0) return;
    if (can_trip[unit] == 0 || island_of_[model_.grid.units[unit].bus_index] != island || output_mw <= 0 ||
        output_mw > wanted_mw + overshoot_mw || (is_machine_[unit] != 0 && machines == 1))
      continue;
    add_order(orders, {EventKind::trip_unit, unit, 0, Remedy::trip});
    can_trip[unit] = 0;
    machines -= is_machine_[unit];
    wanted_mw -= output_mw;
  }
}

void add_balancing(const Situation& situation, double bearable_surplus_share, std::span<const int> first_to_trip,
                   Orders& orders) {
  const auto has_surplus = [&](const Balance::Island& island) {
    return island.surplus_mw > bearable_surplus_share * island.generation_mw && island.mw_per_pu_speed < unlimited;
  };
  const Balance before(situation, orders);
  for (const auto& [bus, island] : before.islands()) {
    if (has_surplus(island)) before.trip_units(bus, island.surplus_mw, first_to_trip, orders);
  }
  const Balance after(situation, orders);
  for (const auto& [bus, island] : after.islands()) {
    after.shed(bus, island.shortage_mw(), orders);
    if (has_surplus(island)) after.move_set_points(bus, -island.surplus_mw, orders);
  }
}

}  // namespace gridsplit
