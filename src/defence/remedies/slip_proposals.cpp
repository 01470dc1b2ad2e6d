#include <algorithm>
#include <numbers>

#include "defence/remedies/balance.hpp"
#include "defence/remedies/cuts.hpp"
#include "defence/remedies/proposals.hpp"

namespace gridsplit {
namespace {

// When the spread has reached a whole turn, machines with a gap this wide between them are on different courses.
constexpr double parting_gap_rad = std::numbers::pi / 3;
constexpr std::size_t most_groups = 4;
// With a larger surplus an island's machines reach their overspeed trips before the governors have closed.
constexpr double bearable_surplus_share = 0.2;
// The amounts tried, as shares of the load, double from the first up to the last.
constexpr double least_tripped_share = 0.004;
constexpr double most_tripped_share = 0.26;
constexpr double least_shed_share = 0.01;
constexpr double most_shed_share = 0.09;
// Shedding alone seldom stops a slip that comes sooner after it.
constexpr double slow_slip_s = 0.5;

// The order in which remedies with the same expected loss are tried.
constexpr double doubt_of_partial_trip = 0.001;
constexpr double doubt_per_halving = 0.003;
constexpr double doubt_of_split = 0.002;
constexpr double doubt_of_further_split = 0.006;
constexpr double doubt_of_shedding = 0.01;
constexpr double doubt_of_giving_up = 0.04;

using Rotors = std::span<const Slip::Rotor>;

// Cuts the rotors at their widest gaps. The groups run from the leading to the lagging one.
std::vector<Rotors> coherent_groups(Rotors rotors, std::size_t most) {
  std::vector<std::pair<double, std::size_t>> gaps;
  for (std::size_t next = 1; next < rotors.size(); ++next)
    gaps.emplace_back(rotors[next - 1].gain_rad - rotors[next].gain_rad, next);
  std::ranges::sort(gaps, std::greater());
  std::vector<std::size_t> ends = {rotors.size()};
  for (const auto& [gap_rad, next] : gaps) {
    if (ends.size() == 1 || (ends.size() < most && gap_rad >= parting_gap_rad)) ends.push_back(next);
  }
  std::ranges::sort(ends);
  std::vector<Rotors> groups;
  std::size_t first = 0;
  for (const std::size_t end : ends) groups.push_back(rotors.subspan(first, end - first)), first = end;
  return groups;
}

// The units of each group, with the heaviest group first, and in each the furthest ahead first.
std::vector<std::vector<int>> units_by_group(const LookAhead& run, std::size_t most) {
  const std::vector<Generator>& generators = run.system().generators();
  std::vector<Rotors> groups = coherent_groups(run.slip()->rotors, most);
  std::ranges::stable_sort(groups, std::greater(), [&](Rotors group) {
    double energy = 0;
    for (const Slip::Rotor& rotor : group) energy += generators[rotor.generator].stored_energy();
    return energy;
  });
  std::vector<std::vector<int>> units(groups.size());
  for (std::size_t group = 0; group < groups.size(); ++group) {
    for (const Slip::Rotor& rotor : groups[group]) units[group].push_back(generators[rotor.generator].unit);
  }
  return units;
}

// The units ahead of the widest gap that generate, from the one that led when the swing passed 180 degrees.
std::vector<int> leading_units(const LookAhead& run) {
  const Rotors leading = coherent_groups(run.slip()->rotors, 2).front();
  std::vector<Slip::Rotor> rotors(leading.begin(), leading.end());
  std::ranges::stable_sort(rotors, std::greater(), &Slip::Rotor::early_gain_rad);
  std::vector<int> units;
  for (const Slip::Rotor& rotor : rotors) {
    const Generator& generator = run.system().generators()[rotor.generator];
    if (!generator.is_infinite_bus() && run.system().set_points_mw()[generator.unit] > 0)
      units.push_back(generator.unit);
  }
  return units;
}

class SlipProposals {
 public:
  SlipProposals(const Situation& situation, const LookAhead& run, const Orders& orders)
      : situation_(situation), model_(situation.model()), run_(run), orders_(orders), leading_(leading_units(run)) {}

  std::vector<Proposal> make() && {
    if (model_.allows(Remedy::trip)) add_trips();
    if (model_.allows(Remedy::split)) add_splits();
    if (model_.allows(Remedy::shed)) add_shedding();
    if (model_.allows(Remedy::give_up)) add_giving_up();
    return std::move(proposals_);
  }

 private:
  void add_tripping(const Orders& trips, double doubt) {
    Orders orders = orders_;
    for (const Order& trip : trips) add_order(orders, trip);
    add_balancing(situation_, 1, {}, orders);
    proposals_.push_back({std::move(orders), doubt});
  }

  // Without a part of their generation, the leading machines may brake in time.
  void add_trips() {
    add_tripping(tripping_of_runaways(run_), 0);
    double tripped_mw = 0;
    for (const int unit : targets_of(orders_, EventKind::trip_unit)) tripped_mw += model_.flow.unit_mw[unit];
    const double least_mw = std::max(least_tripped_share * model_.load_mw, tripped_mw / 4);
    const Balance balance(situation_, orders_);
    std::vector<std::pair<Orders, double>> steps;
    Orders trips;
    double sum_mw = 0;
    for (const int unit : leading_) {
      trips.push_back({EventKind::trip_unit, unit, 0, Remedy::trip});
      sum_mw += run_.system().set_points_mw()[unit];
      const bool is_next_step = sum_mw >= (steps.empty() ? least_mw : std::numbers::sqrt2 * steps.back().second);
      if (sum_mw > most_tripped_share * model_.load_mw && !steps.empty()) break;
      if (is_next_step || unit == leading_.back()) steps.emplace_back(trips, sum_mw);
    }
    if (steps.empty()) return;
    // Of the amounts that cost no load, the largest is the likeliest to work.
    const auto island = balance.islands().find(balance.island_of(model_.grid.units[leading_.front()].bus_index));
    const double free_mw =
        island == balance.islands().end() ? 0 : island->second.surplus_mw + island->second.response_mw;
    for (const auto& [step, step_mw] : steps) {
      const double halvings = std::log2(std::max(std::min(free_mw, steps.back().second) / step_mw, 1.0));
      add_tripping(step, doubt_of_partial_trip + doubt_per_halving * halvings);
    }
  }

  void add_split(std::vector<std::vector<int>> groups, CutStyle style, double doubt) {
    proposals_.push_back(
        {orders_, doubt,
         [&situation = situation_, groups = std::move(groups), style, leading = leading_](Orders& orders) {
           if (!add_cut(situation, groups, style, orders)) return false;
           add_balancing(situation, bearable_surplus_share, leading, orders);
           return true;
         }});
  }

  void add_splits() {
    const std::vector<std::vector<int>> two = units_by_group(run_, 2);
    add_split(two, CutStyle::compromise, doubt_of_split);
    add_split(two, CutStyle::compact, doubt_of_further_split);
    add_split(two, CutStyle::balanced, doubt_of_further_split);
    const std::vector<std::vector<int>> more = units_by_group(run_, most_groups);
    if (more.size() == 2) return;
    add_split(more, CutStyle::compromise, doubt_of_further_split);
    if (!model_.allows(Remedy::trip)) return;
    add_split({more[0], more[1]}, CutStyle::compromise, doubt_of_split);
    for (const std::vector<int>& units : std::span(more).subspan(2)) {
      for (const int unit : units) add_order(proposals_.back().orders, {EventKind::trip_unit, unit, 0, Remedy::trip});
    }
  }

  void add_shedding() {
    const Balance balance(situation_, orders_);
    const bool is_slow = run_.slip()->time_s > situation_.split_s + slow_slip_s;
    const int last = run_.system().generators()[run_.slip()->rotors.back().generator].unit;
    for (double share = least_shed_share; share < most_shed_share; share *= 2) {
      Orders orders = orders_;
      balance.shed(balance.island_of(model_.grid.units[last].bus_index), share * model_.load_mw, orders);
      proposals_.push_back({std::move(orders), is_slow ? doubt_of_shedding : doubt_of_giving_up});
    }
  }

  void add_giving_up() {
    proposals_.push_back(
        {orders_, doubt_of_giving_up, [&situation = situation_, groups = units_by_group(run_, 2)](Orders& orders) {
           if (!add_cut(situation, groups, CutStyle::least_region, orders)) return false;
           const Grid& grid = situation.model().grid;
           const Balance balance(situation, orders);
           const auto island_of = [&](int unit) { return balance.island_of(grid.units[unit].bus_index); };
           for (int unit = 0; unit < std::ssize(grid.units); ++unit) {
             if (island_of(unit) == island_of(groups[1].front()) && situation.start.state().is_running(unit))
               add_order(orders, {EventKind::trip_unit, unit, 0, Remedy::give_up});
           }
           add_balancing(situation, 1, {}, orders);
           return true;
         }});
  }

  const Situation& situation_;
  const DefenceModel& model_;
  const LookAhead& run_;
  const Orders& orders_;
  std::vector<int> leading_;
  std::vector<Proposal> proposals_;
};

}  // namespace

std::vector<Proposal> propose_for_slip(const Situation& situation, const LookAhead& run, const Orders& orders) {
  return SlipProposals(situation, run, orders).make();
}

std::vector<BusIndex> lagging_buses_of(const LookAhead& run) {
  constexpr std::size_t one_in = 4;
  std::vector<BusIndex> buses;
  if (!run.slip()) return buses;
  const Rotors lagging = coherent_groups(run.slip()->rotors, 2).back();
  for (const Slip::Rotor& rotor : lagging.last(1 + (lagging.size() - 1) / one_in))
    buses.push_back(run.system().network().bus_of(run.system().generators()[rotor.generator].node));
  return buses;
}

Orders tripping_of_runaways(const LookAhead& run) {
  Orders trips;
  const std::vector<std::vector<int>> groups = units_by_group(run, most_groups);
  for (const std::vector<int>& units : std::span(groups).subspan(1)) {
    for (const int unit : units) trips.push_back({EventKind::trip_unit, unit, 0, Remedy::trip});
  }
  return trips;
}

}  // namespace gridsplit
