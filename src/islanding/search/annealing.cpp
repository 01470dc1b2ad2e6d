#include "islanding/search/annealing.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

// A cycle cools from hot to cold over its rounds, and the branch price is adjusted after each round. Longer cycles
// search one region more thoroughly; shorter ones restart more often. A short budget gets a shorter cycle.
constexpr int max_rounds_per_cycle = 50;
constexpr double least_round_work = 400;
constexpr double balancing_work_per_junction = 150;
constexpr double saving_work_per_junction = 600;
constexpr double least_cycle_junctions = 100;  // A smaller graph needs as much work to settle its last megawatts.
// Single moves are much cheaper than a perturbation, and do the fine work between two of them.
constexpr int single_moves_per_perturbation = 5;

// In typical weights: an objective this far above the bound means that an island is walled in.
constexpr double walled_in_excess = 0.5;
constexpr double small_cut_cost_share = 0.25;  // Of the objective.
// New trees take at least this much work, and are not begun with less.
constexpr double rerouting_work_per_junction = 7;
// The first split around new trees guesses which islands need the load most. The second knows.
constexpr int max_splits_around_trees = 2;
// The share of its perturbations that a walled-in search spends on corridors.
constexpr double corridor_share = 0.15;

// In typical weights. An island that loses such a generator to a corridor has to make up for it along its whole
// boundary, and so has the island that takes it.
constexpr double large_generator = 2;
constexpr int sweeps_after_large_generator = 2;

// Temperatures are multiples of a usual change in cost, which is made of the branch price and the typical weight.
constexpr double temperature_price_share = 0.7;
constexpr double balancing_first_temperature = 0.4;
constexpr double balancing_last_temperature = 0.05;
// How hot a cycle must be to leave a poor split differs widely, so later ones start up to this many times hotter.
constexpr double max_heat = 20;
// With cut costs, a better cut lies behind a ridge of dear branches, so every cycle starts this many times hotter.
constexpr double cut_cost_heat = 2.5;
constexpr double saving_temperature_weight_share = 0.3;
constexpr double saving_first_temperature = 0.7;
constexpr double saving_last_temperature = 0.04;
constexpr double front_temperature = 0.3;  // Constant and low, as the alternatives are sought from a good split.

// Branch prices, in typical weights. Balance comes first, so its price starts low, and only keeps the borders tidy if
// balance is near. Saving starts with few branches and buys the balance back, unless that was hard to find.
constexpr double balancing_first_price = 0.3;
constexpr double saving_first_price = 3;
constexpr double careful_saving_first_price = 0.1;
constexpr double max_price = 100;
// The factors by which the price changes after a round. Near the target it falls slowly, so as not to pass the highest
// price that still reaches it.
constexpr double price_rise = 1.25;
constexpr double price_fall_near_target = 1.1;
constexpr double price_fall_far_from_target = 1.3;
constexpr double balancing_price_fall = 2;
// In typical weights for each island.
constexpr double near_target_excess = 0.4;
// The cap on the alternatives' branches falls to just below this share of the fewest known, to find still smaller cuts.
constexpr double last_cap_share = 0.9;

double cooled(double first_temperature, double last_temperature, int round, int rounds) {
  return first_temperature * std::pow(last_temperature / first_temperature, static_cast<double>(round) / rounds);
}

}  // namespace

Annealing::Annealing(const JunctionGraph& junctions, const Labels& first_split, int tenure, BestSplits& best_splits,
                     Budget& budget, Random& random)
    : junctions_(junctions),
      best_splits_(best_splits),
      budget_(budget),
      state_(junctions.graph(), junctions.of_junctions(first_split), budget, random),
      single_moves_(state_, tenure),
      perturbation_(state_),
      candidates_(junctions, state_, best_splits),
      labels_(state_.partition().labels()) {}

// Two groups can reach each free junction, so the boundary is empty only if none is free. The search then has only the
// cuts' places to choose.
bool Annealing::has_moves() {
  if (budget_.spent()) return false;
  candidates_.consider();
  if (!state_.partition().boundary().empty()) return true;
  candidates_.place();
  return false;
}

bool Annealing::trips_too_many() const { return state_.partition().cut_branches() > best_splits_.goal().max_branches; }

bool Annealing::is_far_above(double objective_mw) const {
  return state_.objective_mw() > objective_mw + walled_in_excess * state_.typical_mw;
}

// Otherwise the distance from the bound is no sign of a wall.
bool Annealing::is_mostly_imbalance() const {
  return state_.partition().cut_cost_mw() <= small_cut_cost_share * state_.objective_mw();
}

double Annealing::lowest_price_mw() const {
  return std::min(candidates_.tolerance_mw / 2, saving_first_price * state_.typical_mw);
}

void Annealing::set_price(double price_mw) {
  state_.set_branch_price(std::clamp(price_mw, lowest_price_mw(), max_price * state_.typical_mw));
}

void Annealing::adopt_best() {
  if (best_splits_.empty()) return;
  junctions_.copy_junctions(best_splits_.best().labels, labels_);
  state_.adopt(labels_);
}

void Annealing::descend() {
  single_moves_.descend();
  state_.settle_all();
  candidates_.consider();
}

void Annealing::reroute(bool even_if_worse) {
  if (state_.graph.group_count() > SurplusSetFinder::max_islands) return;
  if ((1 - budget_.share_spent()) * budget_.expected_work() < rerouting_work_per_junction * state_.graph.size()) return;
  if (!toll_routing_) toll_routing_.emplace(state_);
  const double before_mw = state_.objective_mw();
  const double estimate_mw = toll_routing_->route(state_.target_mw);
  if (estimate_mw == unlimited || (estimate_mw >= before_mw && !even_if_worse)) return;
  labels_ = state_.partition().labels();
  // The islands that go first take too much and give it back, but any of the others may be left short of load in turn.
  IslandBits first = toll_routing_->tightest_islands();
  for (int tried = 0; tried < max_splits_around_trees && (tried == 0 || !budget_.spent()); ++tried) {
    state_.adopt(toll_routing_->split(first));
    descend();
    const IslandBits next = toll_routing_->islands_without_deficit();
    if (next == first || !is_far_above(std::max(estimate_mw, state_.target_mw))) break;
    first = next;
  }
  if (state_.objective_mw() > before_mw && !even_if_worse) state_.adopt(labels_);
}

void Annealing::seek_balance() {
  state_.target_mw = best_splits_.goal().bound_mw;
  while (!best_splits_.meets_bound() && has_moves()) {
    const bool is_first = balancing_cycles_++ == 0;
    state_.is_walled_in = false;
    set_price((trips_too_many() || !is_mostly_imbalance() ? saving_first_price : balancing_first_price) *
              state_.typical_mw);
    descend();
    if (is_far_above(state_.target_mw) && is_mostly_imbalance() && !trips_too_many()) {
      state_.is_walled_in = true;
      set_price(0);
      reroute(!is_first);
    }
    const double heat = is_first ? 1 : std::pow(max_heat, state_.random.fraction());
    run_balancing_cycle(is_mostly_imbalance() ? heat : cut_cost_heat);
    candidates_.place();
  }
}

void Annealing::run_balancing_cycle(double heat) {
  const Cycle cycle = plan_cycle(balancing_work_per_junction);
  for (int round = 0; round < cycle.rounds && !budget_.spent() && !best_splits_.meets_bound(); ++round) {
    least_promised_mw_ = std::min(least_promised_mw_, candidates_.take_report().least_objective_mw);
    // At a high price, the distance from the bound is no sign of a wall.
    state_.is_walled_in = least_promised_mw_ > state_.target_mw + walled_in_excess * state_.typical_mw &&
                          is_mostly_imbalance() && state_.branch_price_mw() == lowest_price_mw();
    state_.temperature_mw =
        cooled(heat * balancing_first_temperature, balancing_last_temperature, round, cycle.rounds) *
        (state_.typical_mw + state_.branch_price_mw());
    run_round(cycle, round);
    const bool has_cap = best_splits_.goal().max_branches < std::numeric_limits<int>::max();
    const double fall = has_cap ? price_fall_far_from_target : balancing_price_fall;
    set_price(state_.branch_price_mw() * (trips_too_many() ? price_rise : 1 / fall));
  }
}

void Annealing::save_branches() {
  state_.is_walled_in = false;
  while (has_moves()) {
    adopt_best();
    const bool was_hard = best_splits_.least_objective_mw() > candidates_.tolerance_mw + state_.typical_mw;
    run_saving_cycle((was_hard ? careful_saving_first_price : saving_first_price) * state_.typical_mw);
    candidates_.place();
  }
}

// The price is kept near the highest at which the search still reaches the least objective so far.
void Annealing::run_saving_cycle(double first_price_mw) {
  const Cycle cycle = plan_cycle(saving_work_per_junction);
  set_price(first_price_mw);
  for (int round = 0; round < cycle.rounds && !budget_.spent(); ++round) {
    state_.target_mw = best_splits_.empty() ? best_splits_.goal().bound_mw : best_splits_.least_objective_mw();
    state_.temperature_mw =
        cooled(saving_first_temperature, saving_last_temperature, round, cycle.rounds) *
        (temperature_price_share * state_.branch_price_mw() + saving_temperature_weight_share * state_.typical_mw);
    const double excess_mw = run_round(cycle, round) - state_.target_mw;
    const Candidates::Report report = candidates_.take_report();
    // Slack promises a balance that few cuts with few places often cannot keep. The search then looks among more cuts.
    if (report.placed_on_target) {
      state_.free_branches = 0;
    } else if (report.placed_off_target && !best_splits_.empty()) {
      state_.free_branches = std::min(std::max(state_.free_branches, state_.partition().cut_branches()) + 1,
                                      best_splits_.best().cut_branches - 1);
    }
    const bool met_target = report.least_objective_mw <= state_.target_mw + candidates_.tolerance_mw;
    const bool is_near = excess_mw < near_target_excess * state_.typical_mw * state_.graph.group_count();
    const double fall = is_near ? price_fall_near_target : price_fall_far_from_target;
    set_price(state_.branch_price_mw() * (met_target || trips_too_many() ? price_rise : 1 / fall));
  }
  state_.free_branches = 0;
}

// Lowers a cap on the branches step by step, and steers the price to meet it. This also finds the splits that are best
// at no fixed price.
void Annealing::sweep_front() {
  state_.is_walled_in = false;
  while (!best_splits_.empty() && has_moves()) {
    const int first_cap = best_splits_.best().cut_branches;
    adopt_best();
    set_price(careful_saving_first_price * state_.typical_mw);
    const Cycle cycle = plan_cycle(saving_work_per_junction);
    for (int round = 0; round < cycle.rounds && !budget_.spent(); ++round) {
      const double cap = std::lerp(first_cap, last_cap_share * best_splits_.front().back().cut_branches - 1,
                                   static_cast<double>(round + 1) / cycle.rounds);
      state_.temperature_mw =
          front_temperature * (temperature_price_share * state_.branch_price_mw() + state_.typical_mw);
      run_round(cycle, round);
      set_price(state_.branch_price_mw() * (state_.partition().cut_branches() > cap ? price_rise : 1 / price_rise));
    }
    candidates_.place();
  }
}

Annealing::Cycle Annealing::plan_cycle(double work_per_junction) const {
  const double share_before = budget_.share_spent();
  const double full_work = work_per_junction * std::max<double>(state_.graph.size(), least_cycle_junctions);
  const double work = std::min(full_work, (1 - share_before) * budget_.expected_work());
  const int rounds = static_cast<int>(std::clamp<double>(work / least_round_work, 1, max_rounds_per_cycle));
  return {rounds, share_before, full_work / rounds};
}

// Returns the mean objective.
double Annealing::run_round(const Cycle& cycle, int round) {
  const double share_at_end = std::lerp(cycle.share_before, 1.0, static_cast<double>(round + 1) / cycle.rounds);
  const std::int64_t work_at_end = budget_.work() + static_cast<std::int64_t>(cycle.work_per_round);
  double sum_mw = 0;
  int steps = 0;
  do {
    perturb_and_repair();
    for (int tried = 0; tried < single_moves_per_perturbation && !budget_.spent(); ++tried) {
      if (single_moves_.try_random()) candidates_.consider();
    }
    sum_mw += state_.objective_mw();
    ++steps;
  } while (budget_.work() < work_at_end && !budget_.spent() && budget_.share_spent() < share_at_end);
  candidates_.place_if_affordable();
  return sum_mw / steps;
}

void Annealing::perturb_and_repair() {
  const double before_mw = state_.cost_mw();
  const bool is_corridor = state_.is_walled_in && state_.random.fraction() < corridor_share;
  const bool is_valid = is_corridor ? perturbation_.push_corridor() : perturbation_.apply();
  if (is_valid) single_moves_.repair();
  if (is_valid && is_corridor &&
      state_.graph.weight_mw(state_.moves().front().node) > large_generator * state_.typical_mw &&
      state_.cost_mw() > before_mw) {
    for (int sweep = 0; sweep < sweeps_after_large_generator; ++sweep) single_moves_.repair_everywhere();
  }
  if (is_valid && state_.cost_mw() <= before_mw + state_.draw_allowed_rise_mw()) {
    for (const SearchState::Move& move : state_.moves()) state_.is_needed[move.node] = 0;
    candidates_.consider();
  } else {
    state_.undo();
  }
  state_.commit();
}

}  // namespace gridsplit
