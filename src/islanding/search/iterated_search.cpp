#include "islanding/search/iterated_search.hpp"

#include <algorithm>
#include <cmath>

#include "islanding/search/perturbation.hpp"
#include "islanding/search/tabu_search.hpp"

namespace gridsplit {
namespace {

// A cycle cools from hot to cold over its rounds, and the branch price is adjusted after each round. Longer cycles and
// rounds search one region more thoroughly; shorter ones restart more often.
constexpr int rounds_per_cycle = 100;
constexpr int perturbations_per_boundary_node = 2;  // In a round.
// Once the bound is met, the search ends after this many cycles in a row have saved no branch.
constexpr int max_idle_cycles = 3;
// With less work than this there is no time to lower the price slowly, so balance is put well before branches.
constexpr double small_budget_work = 200'000;
// In typical weights. It keeps the lowest price above zero when the tolerance is zero.
constexpr double min_tolerance_in_weights = 1e-3;

// A tabu search ends after this many iterations without gain. A repair follows every perturbation, so it must be short.
constexpr int repair_idle_iterations = 4;
constexpr int balancing_idle_iterations = 10;
// A repair may raise the cost by these shares of the branch price and the typical weight: about one small bad move.
constexpr double repair_rise_price_share = 0.7;
constexpr double repair_rise_weight_share = 0.3;

// A result that is worse by the temperature is accepted with a chance of 1/e. Temperatures are multiples of a usual
// change in cost, which is made of the branch price and the typical weight.
constexpr double temperature_price_share = 0.7;
constexpr double temperature_weight_share = 2;
constexpr double first_temperature = 0.9;
constexpr double last_temperature = 0.07;
constexpr double front_temperature = 0.25;  // Constant and low, as the alternatives are sought from a good split.
// A search that stays far from balance is heated, but only in this part of a cycle: it first gets a fair try, and
// afterwards needs time to cool.
constexpr double stalled_temperature_factor = 7;
constexpr double stalled_from_progress = 0.1;
constexpr double stalled_until_progress = 0.6;
// If even the lowest price does not reach the bound, the cycle saves branches from this point on, at the best balance
// known.
constexpr double branch_saving_from_progress = 0.7;
constexpr double small_budget_branch_saving_from_progress = 0.95;

// Branch prices, in typical weights. A cycle starts high, with few branches, and buys balance with branches as the
// price falls.
constexpr double first_price_in_weights = 10;
constexpr double max_price_in_weights = 100;
constexpr double balancing_price_in_weights = 0.15;  // Low, so that the last megawatts are worth a branch.
// The factors by which the price changes after a round. Near balance it falls slowly, so as not to pass the highest
// price that still balances.
constexpr double price_rise = 1.3;
constexpr double price_fall_near_balance = 1.06;
constexpr double price_fall_far_from_balance = 1.25;
constexpr double small_budget_price_fall = 1.5;
// The cap on the alternatives' branches falls to just below this share of the fewest known, to find still smaller cuts.
constexpr double last_cap_share = 0.9;

// Iterated tabu search on objective + price x branches. It perturbs the split, repairs it by a short tabu search, and
// keeps or undoes the result as in simulated annealing. The price is kept near the highest at which the islands still
// balance.
class IteratedSearch {
 public:
  IteratedSearch(SearchState& state, int tenure)
      : state_(state),
        budget_(state.budget),
        partition_(state.partition()),
        best_splits_(state.best_splits()),
        tabu_search_(state, tenure),
        perturbation_(state),
        typical_mw_(state.typical_weight_mw()),
        tolerance_mw_(std::max(best_splits_.goal().tolerance_mw, min_tolerance_in_weights * typical_mw_)) {}

  void seek_balance() {
    for (int idle_cycles = 0; !budget_.spent() && (idle_cycles < max_idle_cycles || budget_.is_set_by_user());) {
      const int branches_before = meets_bound() ? best_splits_.best().cut_branches : -1;
      run_cycle();
      idle_cycles = meets_bound() && best_splits_.best().cut_branches == branches_before ? idle_cycles + 1 : 0;
    }
  }

  // Lowers a cap on the branches step by step, and steers the price to meet it. This also finds the splits that are
  // best at no fixed price.
  void sweep_front() {
    while (!budget_.spent()) {
      const double share_before = budget_.share_spent();
      const int first_cap = best_splits_.best().cut_branches;
      state_.adopt(best_splits_.best().labels);
      state_.branch_price_mw = typical_mw_;
      for (int round = 0; round < rounds_per_cycle && !budget_.spent(); ++round) {
        const double progress = static_cast<double>(round + 1) / rounds_per_cycle;
        const double cap =
            std::lerp(first_cap, last_cap_share * best_splits_.front().back().cut_branches - 1, progress);
        run_round(front_temperature, std::lerp(share_before, 1.0, progress));
        scale_price(partition_.cut_branches() > cap ? price_rise : 1 / price_rise);
      }
    }
  }

 private:
  [[nodiscard]] bool meets_bound() const {
    return best_splits_.least_objective_mw() <= best_splits_.goal().bound_mw + tolerance_mw_;
  }

  // One cycle, from hot to cold. Where the budget is short, the rounds shrink to fit it.
  void run_cycle() {
    const double share_before = budget_.share_spent();
    state_.branch_price_mw = first_price_in_weights * typical_mw_;
    bool reached_lowest_price = false;
    for (int round = 0; round < rounds_per_cycle && !budget_.spent(); ++round) {
      const double progress = static_cast<double>(round) / rounds_per_cycle;
      const bool saves_branches =
          reached_lowest_price &&
          progress > (has_small_budget_ ? small_budget_branch_saving_from_progress : branch_saving_from_progress);
      state_.target_mw = saves_branches ? best_splits_.least_objective_mw() : best_splits_.goal().bound_mw;
      state_.recent_least_objective_mw = unlimited;
      state_.is_stalled =
          progress > stalled_from_progress && progress < stalled_until_progress && is_far_from_balance();
      const double mean_objective_mw =
          run_round((state_.is_stalled ? stalled_temperature_factor : 1) * first_temperature *
                        std::pow(last_temperature / first_temperature, progress),
                    std::lerp(share_before, 1.0, progress + 1.0 / rounds_per_cycle));
      const bool is_near_balance = mean_objective_mw < state_.target_mw + typical_mw_ * state_.graph.group_count();
      if (is_near_balance && !trips_too_many()) refine_balance();
      const bool met_target = state_.recent_least_objective_mw <= state_.target_mw + tolerance_mw_;
      const double price_fall = is_near_balance
                                    ? price_fall_near_balance
                                    : (has_small_budget_ ? small_budget_price_fall : price_fall_far_from_balance);
      scale_price(met_target || trips_too_many() ? price_rise : 1 / price_fall);
      reached_lowest_price = reached_lowest_price || state_.branch_price_mw == lowest_price_mw();
    }
  }

  // Far from balance, a better split may lie beyond the connecting paths of several groups at once. With cut costs, the
  // distance from the bound is no sign of that.
  [[nodiscard]] bool is_far_from_balance() const {
    return !has_small_budget_ && !partition_.has_cut_cost() &&
           best_splits_.least_objective_mw() > best_splits_.goal().bound_mw + typical_mw_;
  }

  [[nodiscard]] bool trips_too_many() const { return partition_.cut_branches() > best_splits_.goal().max_branches; }

  // Runs one round, or until `share_at_end` of the budget is spent. Returns the mean objective.
  double run_round(double relative_temperature, double share_at_end) {
    const double temperature_mw = relative_temperature * (temperature_price_share * state_.branch_price_mw +
                                                          temperature_weight_share * typical_mw_);
    const int max_perturbations = perturbations_per_boundary_node * partition_.boundary().size();
    double sum_mw = 0;
    int perturbations = 0;
    do {
      perturb_and_repair(temperature_mw);
      sum_mw += partition_.objective_mw();
    } while (++perturbations < max_perturbations && !budget_.spent() && budget_.share_spent() < share_at_end);
    return sum_mw / perturbations;
  }

  void perturb_and_repair(double temperature_mw) {
    const double before_mw = state_.cost_mw();
    const bool is_valid = perturbation_.apply();
    if (is_valid)
      tabu_search_.descend_near_moves(repair_idle_iterations, repair_rise_price_share * state_.branch_price_mw +
                                                                  repair_rise_weight_share * typical_mw_);
    if (!is_valid || state_.cost_mw() > before_mw - temperature_mw * std::log(state_.random.fraction())) state_.undo();
    state_.commit();
  }

  // Removing the last megawatts of imbalance takes moves that offset each other, so this searches the whole boundary.
  void refine_balance() {
    const double price_mw = state_.branch_price_mw;
    state_.branch_price_mw = std::min(price_mw, balancing_price_in_weights * typical_mw_);
    tabu_search_.descend(balancing_idle_iterations);
    state_.commit();
    state_.branch_price_mw = price_mw;
  }

  [[nodiscard]] double lowest_price_mw() const {
    return std::min(tolerance_mw_ / 2, first_price_in_weights * typical_mw_);
  }

  void scale_price(double factor) {
    state_.branch_price_mw =
        std::clamp(state_.branch_price_mw * factor, lowest_price_mw(), max_price_in_weights * typical_mw_);
  }

  SearchState& state_;
  Budget& budget_;
  const Partition& partition_;
  const BestSplits& best_splits_;
  TabuSearch tabu_search_;
  Perturbation perturbation_;
  double typical_mw_;
  double tolerance_mw_;
  bool has_small_budget_ = budget_.expected_work() < small_budget_work;
};

}  // namespace

void search_for_balance(SearchState& state, int tenure) { IteratedSearch(state, tenure).seek_balance(); }

void search_along_front(SearchState& state, int tenure) { IteratedSearch(state, tenure).sweep_front(); }

}  // namespace gridsplit
