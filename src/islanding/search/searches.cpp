#include "islanding/search/searches.hpp"

#include <algorithm>
#include <cmath>

#include "islanding/search/kick.hpp"
#include "islanding/search/tabu_walk.hpp"

namespace gridsplit {
namespace {

constexpr int rounds_per_cycle = 100;
constexpr int kicks_per_boundary_node = 2;  // In a round.
constexpr int repair_patience = 4;
constexpr int balancing_patience = 10;
constexpr int most_idle_cycles = 3;
constexpr double first_heat = 0.9;
constexpr double last_heat = 0.07;
constexpr double extra_heat_when_stuck = 7;
constexpr double front_heat = 0.25;
constexpr double hurried_work = 200'000;

// In typical weights.
constexpr double first_price = 10;
constexpr double highest_price = 100;
constexpr double balancing_price = 0.15;

// Iterated tabu search on imbalance + price x branches: kick, repair by a short walk, keep the result or go back.
// The price follows the search, so that it stays near the highest at which the islands still balance.
class IteratedSearch {
 public:
  IteratedSearch(SearchState& state, int tenure)
      : state_(state),
        budget_(state.budget),
        partition_(state.partition()),
        incumbent_(state.incumbent()),
        walk_(state, tenure),
        kick_(state),
        typical_mw_(state.typical_weight_mw()),
        tolerance_mw_(std::max(incumbent_.goal().tolerance_mw, 1e-3 * typical_mw_)) {}

  void seek_balance() {
    for (int idle_cycles = 0; !budget_.spent() && (idle_cycles < most_idle_cycles || budget_.is_prescribed());) {
      const int branches_before = meets_bound() ? incumbent_.best().cut_branches : -1;
      cool_down();
      idle_cycles = meets_bound() && incumbent_.best().cut_branches == branches_before ? idle_cycles + 1 : 0;
    }
  }

  // A falling cap on the branches, which the price enforces, passes the splits that no fixed price would favour.
  void sweep_front() {
    while (!budget_.spent()) {
      const double share_before = budget_.share_spent();
      const int most = incumbent_.best().cut_branches;
      state_.adopt(incumbent_.best().labels);
      state_.branch_price_mw = typical_mw_;
      for (int round = 0; round < rounds_per_cycle && !budget_.spent(); ++round) {
        const double progress = static_cast<double>(round + 1) / rounds_per_cycle;
        const double cap = std::lerp(most, 0.9 * incumbent_.front().back().cut_branches - 1, progress);
        run_round(front_heat, std::lerp(share_before, 1.0, progress));
        scale_price(partition_.cut_branches() > cap ? 1.3 : 1 / 1.3);
      }
    }
  }

 private:
  [[nodiscard]] bool meets_bound() const {
    return incumbent_.least_objective_mw() <= incumbent_.goal().bound_mw + tolerance_mw_;
  }

  // One cycle, from hot to cold. Where the budget is short, the rounds shrink to fit it.
  void cool_down() {
    const double share_before = budget_.share_spent();
    state_.branch_price_mw = first_price * typical_mw_;
    bool price_has_bottomed = false;
    for (int round = 0; round < rounds_per_cycle && !budget_.spent(); ++round) {
      const double progress = static_cast<double>(round) / rounds_per_cycle;
      // Where even cheap branches buy no balance, the cycle ends by saving branches at the best balance known.
      const bool settles = price_has_bottomed && progress > (is_hurried_ ? 0.95 : 0.7);
      state_.target_mw = settles ? incumbent_.least_objective_mw() : incumbent_.goal().bound_mw;
      state_.recent_least_objective_mw = unlimited;
      state_.is_stuck = progress > 0.1 && progress < 0.6 && is_far_from_balance();
      const double mean_objective_mw = run_round(
          (state_.is_stuck ? extra_heat_when_stuck : 1) * first_heat * std::pow(last_heat / first_heat, progress),
          std::lerp(share_before, 1.0, progress + 1.0 / rounds_per_cycle));
      const bool is_near = mean_objective_mw < state_.target_mw + typical_mw_ * state_.graph.group_count();
      if (is_near && !trips_too_many()) balance();
      const bool met_target = state_.recent_least_objective_mw <= state_.target_mw + tolerance_mw_;
      const double cut_rate = is_near ? 1.06 : (is_hurried_ ? 1.5 : 1.25);
      scale_price(met_target || trips_too_many() ? 1.3 : 1 / cut_rate);
      price_has_bottomed = price_has_bottomed || state_.branch_price_mw == lowest_price_mw();
    }
  }

  // A better split may then lie beyond several fences at once. Tolls keep a search from its bound, but not in that way.
  [[nodiscard]] bool is_far_from_balance() const {
    return !is_hurried_ && !partition_.has_tolls() &&
           incumbent_.least_objective_mw() > incumbent_.goal().bound_mw + typical_mw_;
  }

  [[nodiscard]] bool trips_too_many() const { return partition_.cut_branches() > incumbent_.goal().max_branches; }

  // Returns the mean imbalance.
  double run_round(double heat, double share_at_end) {
    const double temperature_mw = heat * (0.7 * state_.branch_price_mw + 2 * typical_mw_);
    const int most_kicks = kicks_per_boundary_node * partition_.boundary().size();
    double sum_mw = 0;
    int kicks = 0;
    do {
      kick_and_repair(temperature_mw);
      sum_mw += partition_.objective_mw();
    } while (++kicks < most_kicks && !budget_.spent() && budget_.share_spent() < share_at_end);
    return sum_mw / kicks;
  }

  void kick_and_repair(double temperature_mw) {
    const double before_mw = state_.cost_mw();
    const bool struck = kick_.strike();
    if (struck) walk_.descend_near_moves(repair_patience, 0.7 * state_.branch_price_mw + 0.3 * typical_mw_);
    if (!struck || state_.cost_mw() > before_mw - temperature_mw * std::log(state_.random.fraction())) state_.undo();
    state_.commit();
  }

  // The last megawatts take moves that offset each other, from anywhere on the boundary.
  void balance() {
    const double price_mw = state_.branch_price_mw;
    state_.branch_price_mw = std::min(price_mw, balancing_price * typical_mw_);
    walk_.descend(balancing_patience);
    state_.commit();
    state_.branch_price_mw = price_mw;
  }

  [[nodiscard]] double lowest_price_mw() const { return std::min(tolerance_mw_ / 2, first_price * typical_mw_); }

  void scale_price(double factor) {
    state_.branch_price_mw =
        std::clamp(state_.branch_price_mw * factor, lowest_price_mw(), highest_price * typical_mw_);
  }

  SearchState& state_;
  Budget& budget_;
  const Partition& partition_;
  const Incumbent& incumbent_;
  TabuWalk walk_;
  Kick kick_;
  double typical_mw_;
  double tolerance_mw_;
  bool is_hurried_ = budget_.expected_work() < hurried_work;  // Then balance comes well before branches.
};

}  // namespace

void search_for_balance(SearchState& state, int tenure) { IteratedSearch(state, tenure).seek_balance(); }

void search_along_front(SearchState& state, int tenure) { IteratedSearch(state, tenure).sweep_front(); }

}  // namespace gridsplit
