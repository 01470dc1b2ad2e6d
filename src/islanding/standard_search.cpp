#include <algorithm>
#include <cmath>

#include "islanding/kick.hpp"
#include "islanding/searches.hpp"
#include "islanding/tabu_walk.hpp"

namespace gridsplit {
namespace {

constexpr int rounds_per_cycle = 100;
constexpr int kicks_per_boundary_node = 2;  // In a round.
constexpr int repair_patience = 4;
constexpr int balancing_patience = 10;
constexpr double first_heat = 1.2;
constexpr double last_heat = 0.07;
constexpr double late_in_cycle = 0.7;

// In typical weights.
constexpr double first_price = 10;
constexpr double highest_price = 100;
constexpr double balancing_price = 0.15;

// Little for tiny graphs, in proportion for large ones, and level between: fewer nodes are harder to balance finely.
std::int64_t default_work(const Graph& graph) {
  const std::int64_t size = graph.size();
  return std::min(50'000 + 400 * size * size, std::clamp<std::int64_t>(1400 * size, 2'000'000, 20'000'000));
}

// Iterated tabu search on imbalance + price x branches: kick, repair by a short walk, keep the result or go back.
// The price follows the search, so that it stays near the highest at which the islands still balance.
class StandardSearch {
 public:
  StandardSearch(SearchState& state, int tenure)
      : state_(state),
        budget_(state.budget),
        partition_(state.partition()),
        walk_(state, tenure),
        kick_(state),
        typical_mw_(state.typical_weight_mw()),
        tolerance_mw_(std::max(state.incumbent().tolerance_mw(), 1e-3 * typical_mw_)) {}

  void run() {
    budget_.begin(Budget::no_limit, default_work(state_.graph));
    while (!budget_.spent()) run_cycle();
  }

 private:
  // From hot to cold. Where the budget is short, the rounds shrink to fit it.
  void run_cycle() {
    const double share_before = budget_.share_spent();
    state_.branch_price_mw = first_price * typical_mw_;
    price_has_bottomed_ = false;
    for (int round = 0; round < rounds_per_cycle && !budget_.spent(); ++round) {
      const double progress = static_cast<double>(round) / rounds_per_cycle;
      const double heat = first_heat * std::pow(last_heat / first_heat, progress);
      state_.recent_least_imbalance_mw = unlimited;
      const double mean_imbalance_mw = run_round(heat * (0.7 * state_.branch_price_mw + 2 * typical_mw_),
                                                 std::lerp(share_before, 1.0, progress + 1.0 / rounds_per_cycle));
      // Where even cheap branches buy no balance, the cycle ends by saving branches at the best balance known.
      const bool settles = price_has_bottomed_ && progress > late_in_cycle;
      const double goal_mw = settles ? state_.incumbent().least_imbalance_mw() : 0;
      const bool is_near = mean_imbalance_mw < goal_mw + typical_mw_ * state_.graph.group_count();
      if (is_near) balance();
      adapt_price(state_.recent_least_imbalance_mw <= goal_mw + tolerance_mw_, is_near);
    }
  }

  // Returns the mean imbalance.
  double run_round(double temperature_mw, double share_at_end) {
    const int most_kicks = kicks_per_boundary_node * partition_.boundary().size();
    double sum_mw = 0;
    int kicks = 0;
    do {
      kick_and_repair(temperature_mw);
      sum_mw += partition_.imbalance_mw();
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

  void adapt_price(bool met_goal, bool was_near) {
    const double lowest_mw = std::min(tolerance_mw_ / 2, first_price * typical_mw_);
    const double factor = met_goal ? 1.3 : 1 / (was_near ? 1.08 : 1.25);
    state_.branch_price_mw = std::clamp(state_.branch_price_mw * factor, lowest_mw, highest_price * typical_mw_);
    price_has_bottomed_ = price_has_bottomed_ || state_.branch_price_mw == lowest_mw;
  }

  SearchState& state_;
  Budget& budget_;
  const Partition& partition_;
  TabuWalk walk_;
  Kick kick_;
  double typical_mw_;
  double tolerance_mw_;
  bool price_has_bottomed_ = false;
};

}  // namespace

void run_standard_search(SearchState& state, int tenure) { StandardSearch(state, tenure).run(); }

}  // namespace gridsplit
