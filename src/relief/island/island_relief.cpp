#include "relief/island/island_relief.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

// These counts bound the time spent on an island that converges slowly or cannot be saved.
constexpr int max_steps = 60;
constexpr int max_optimising_steps = 25;
constexpr int max_stalled_steps = 3;
// A step has stalled if it leaves more than this share of the previous step's violation.
constexpr double stalled_violation_share = 0.9;
// Steps that swing to and fro do not stall. They end when this many have not bettered the least violation.
constexpr int max_fruitless_steps = 6;
// So do this many in all that are hopeless and have no power flow.
constexpr int max_hopeless_steps = 5;

// Rounding cannot be undone, so partial trips and devices are rounded only after this many steps have refined them. It
// takes more while the power flow has no solution.
constexpr int steps_before_rounding = 2;
constexpr int unsolved_steps_before_rounding = 4;
constexpr int further_steps_for_devices = 2;

// The shedding after a few steps predicts the final amount, as later steps mostly add to it for the losses. An island
// is given up if this share of that amount exceeds the caller's maximum by more than the allowance.
constexpr int first_predictive_step = 1;
constexpr int first_predictive_step_if_infeasible = 3;
constexpr double certain_shed_share = 0.95;
constexpr double shed_allowance_mw = 1;

// The search has two phases. It first lowers the cost until that converges, and then makes the smallest corrections
// that remove the remaining violations. Tripping a unit or rounding a device starts it again.
class IslandRelief {
 public:
  IslandRelief(const Grid& before, ReliefSteps& steps) : before_(before), steps_(steps), dispatch_(steps.dispatch) {
    restart();
  }

  std::optional<IslandOrders> run(double max_shed_mw) {
    std::optional<ReliefStep> found;
    int step = 0;
    for (; step < max_steps; ++step) {
      const std::vector<Control>& controls = dispatch_.controls();
      found = steps_.find_step(is_correcting_ ? correction_controls(controls) : controls);
      if (!found || !take_step(*found)) break;
      const bool is_predictive =
          step >=
          (found->violation < infeasible_violation ? first_predictive_step : first_predictive_step_if_infeasible);
      if (is_predictive && certain_shed_share * dispatch_.weighted_shed_mw() > max_shed_mw + shed_allowance_mw)
        return std::nullopt;
    }
    if (!best_.holds()) best_.trouble = find_trouble(before_, steps_, found ? found->violation : 0, is_solved_);
    best_.steps = step + 1;
    best_.warm_start = std::move(steps_.warm_start);
    return best_;
  }

  [[nodiscard]] bool has_ended_in_collapse() const { return !is_solved_ && !best_.holds(); }

 private:
  void restart() {
    steps_.linearise_afresh();
    last_cost_ = last_violation_ = least_violation_ = unlimited;
    steps_since_restart_ = stalled_steps_ = fruitless_steps_ = 0;
    is_correcting_ = false;
  }

  // Returns whether the search must start again.
  bool round_when_due(bool solved) {
    const int steps_beyond = steps_since_restart_ - (solved ? steps_before_rounding : unsolved_steps_before_rounding);
    if (steps_beyond >= 0 && dispatch_.has_partial_trips() && dispatch_.round_partial_trips()) return true;
    if (steps_beyond < further_steps_for_devices || !dispatch_.has_device_between_settings()) return false;
    dispatch_.round_devices();
    return true;
  }

  void keep_if_best(double violation, double cost) {
    if (std::pair(violation, cost) >= std::pair(best_.violation, best_.cost)) return;
    if (violation == 0 && !steps_.is_careful && dispatch_.collapsed_node()) {
      is_solved_ = false;
      return;
    }
    best_ = {dispatch_.point(), violation, cost, dispatch_.weighted_shed_mw()};
  }

  // Counts a step with this violation of its linear program.
  bool is_stuck(double violation) {
    const auto has_stalled = [&](double earlier) {
      return violation > std::max(infeasible_violation, stalled_violation_share * earlier);
    };
    stalled_steps_ = has_stalled(last_violation_) ? stalled_steps_ + 1 : 0;
    fruitless_steps_ = has_stalled(least_violation_) ? fruitless_steps_ + 1 : 0;
    last_violation_ = violation;
    least_violation_ = std::min(least_violation_, violation);
    return stalled_steps_ >= max_stalled_steps || fruitless_steps_ >= max_fruitless_steps;
  }

  // Applies the step, keeps the result if it is the best so far, and returns whether to go on.
  bool take_step(const ReliefStep& step) {
    const bool solved = is_solved_ = steps_.take(step);
    if (!solved && step.violation > hopeless_violation) ++hopeless_steps_;
    if (!solved && (steps_.is_careful || hopeless_steps_ == max_hopeless_steps)) return false;
    ++steps_since_restart_;
    const double cost = dispatch_.cost();
    const double tolerance = steps_.cost_tolerance();
    const bool is_infeasible = step.violation > infeasible_violation;
    const bool needs_rounding = dispatch_.has_partial_trips() || dispatch_.has_device_between_settings();
    if (needs_rounding && round_when_due(solved)) {
      restart();
      return true;
    }
    if (!needs_rounding && solved) keep_if_best(steps_.worst_violation(), cost);
    if (solved && !is_solved_) return false;
    const bool has_converged =
        !needs_rounding && solved &&
        (std::abs(last_cost_ - cost) < tolerance || steps_since_restart_ >= max_optimising_steps || cost == 0);
    if (best_.holds() && (is_correcting_ || has_converged)) return false;

    is_correcting_ = (is_correcting_ || has_converged) && !is_infeasible;
    if (is_infeasible) dispatch_.relax_step_limits();
    steps_.set_tolerances(step, tolerance, is_correcting_);
    last_cost_ = cost;
    if (!is_stuck(step.violation)) return true;
    if (best_.holds() || !dispatch_.trip_for_excess_mvar()) return false;
    restart();
    return true;
  }

  const Grid& before_;
  ReliefSteps& steps_;
  Dispatch& dispatch_;
  IslandOrders best_;
  double last_cost_ = unlimited;
  double last_violation_ = unlimited;
  double least_violation_ = unlimited;
  int steps_since_restart_ = 0;
  int stalled_steps_ = 0;
  int fruitless_steps_ = 0;
  int hopeless_steps_ = 0;
  bool is_correcting_ = false;
  bool is_solved_ = false;  // The last step has ended at an operable solution, as far as is known.
};

bool is_better(const IslandOrders& one, const IslandOrders& other) {
  return std::pair(one.violation, one.cost) < std::pair(other.violation, other.cost);
}

}  // namespace

std::optional<IslandOrders> relieve_island(const Grid& before, const Network& network, const SheddingRules& rules,
                                           double max_shed_mw) {
  ReliefSteps plain_steps(before, network, rules);
  IslandRelief plain(before, plain_steps);
  std::optional<IslandOrders> best = plain.run(max_shed_mw);
  if (best && !best->holds() && plain.has_ended_in_collapse()) {
    IslandOrders careful = relieve_island_carefully(plain_steps.dispatch.point(), before, network, rules);
    if (careful.holds()) return careful;
  }
  if (before.switched_shunts.empty() && before.tap_changers.empty()) return best;
  if (best && best->holds() && best->weighted_shed_mw < shed_tolerance_mw) return best;
  ReliefSteps steps(before, network, rules);
  if (!steps.dispatch.add_devices(cost_of_an_order(before, network))) return best;
  std::optional<IslandOrders> with_devices = IslandRelief(before, steps).run(max_shed_mw);
  if (!best || !with_devices) return best && best->holds() ? best : with_devices;
  return is_better(*with_devices, *best) ? with_devices : best;
}

IslandOrders relieve_island_carefully(const OperatingPoint& near, const Grid& before, const Network& network,
                                      const SheddingRules& rules) {
  // Rounding a device is a step that no care can shorten, so an island may hold only without.
  for (const bool uses_devices : {true, false}) {
    ReliefSteps steps(before, network, rules);
    steps.is_careful = true;
    const bool has_devices = uses_devices && steps.dispatch.add_devices(cost_of_an_order(before, network));
    if (!steps.dispatch.start_lightly_loaded(near)) break;
    IslandOrders orders = IslandRelief(before, steps).run(unlimited).value();
    if (orders.holds() || !has_devices) return orders;
  }
  return {};
}

}  // namespace gridsplit
