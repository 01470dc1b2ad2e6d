#include "relief/island_relief.hpp"

#include <algorithm>
#include <cmath>

#include "relief/dispatch.hpp"
#include "relief/relief_step.hpp"

namespace gridsplit {
namespace {

constexpr int most_steps = 60;
constexpr int most_stalls = 3;
constexpr int most_optimising_steps = 25;
constexpr double unnoticed_excess = 5e-5;
constexpr double most_neglected_excess = 2;
constexpr double polishing_reach = 10;
constexpr double most_margins = 30;

// The least change from where they stand, which mends the last of the linear steps' error fastest.
std::vector<Control> anchored(std::vector<Control> controls) {
  for (Control& control : controls) {
    control.base = control.value;
    control.reach = control.kind == Control::Kind::tripping ? 0 : polishing_reach;
    control.cost = control.kind == Control::Kind::shedding ? 0.1 * control.cost : movement_cost;
  }
  return controls;
}

class IslandRelief {
 public:
  IslandRelief(const Grid& before, const Network& network, const std::vector<double>& priorities, Grid& after)
      : after_(after),
        network_(network),
        dispatch_(before, network, priorities),
        gauges_(before, network, dispatch_.newton()) {
    start_over();
  }

  bool run(double most_shed_mw) {
    for (int step = 0; step < most_steps && dispatch_.newton().linearise(); ++step) {
      if (is_polishing_) working_.forget_basis();
      const std::vector<Control>& controls = dispatch_.controls();
      const std::optional<ReliefStep> found =
          find_relief_step(gauges_, is_polishing_ ? anchored(controls) : controls, working_);
      if (!found || !take(*found)) break;
      // Later steps mostly add to the shedding, for the losses that the first ones leave out.
      const bool is_telling = step >= (found->excess < 1e-3 ? 1 : 3);
      if (is_telling && 0.95 * dispatch_.shed_mw() > most_shed_mw + 1) return false;
    }
    return true;
  }

 private:
  void start_over() {
    gauges_.set_plants(dispatch_.plants());
    gauges_.read();
    working_.forget_basis();
    working_.negligible_excess = most_neglected_excess;
    working_.negligible_cost = 0.5 * network_.size() * movement_cost;
    last_cost_ = last_excess_ = unlimited;
    steps_ = stalls_ = 0;
    is_polishing_ = false;
  }

  // Returns whether to go on.
  bool take(const ReliefStep& step) {
    const bool solved = dispatch_.move_to(step.values, gauges_.step_for(dispatch_.controls(), step.values));
    gauges_.read();
    ++steps_;
    const double cost = dispatch_.cost();
    const double worthwhile = worthwhile_gain(cost);
    const bool is_stuck = step.excess > 1e-3;
    const bool is_whole = !dispatch_.is_partly_tripping();
    if (!is_whole && steps_ >= (solved ? 2 : 4) && dispatch_.round_trips()) {
      start_over();
      return true;
    }
    if (const std::pair score(solved ? worst_excess() : unlimited, cost); is_whole && score < best_) {
      best_ = score;
      dispatch_.store(after_);
    }
    const bool has_settled = is_whole && solved &&
                             (std::abs(last_cost_ - cost) < worthwhile || steps_ >= most_optimising_steps || cost == 0);
    if (best_.first == 0 && (is_polishing_ || has_settled)) return false;

    is_polishing_ = (is_polishing_ || has_settled) && !is_stuck;
    stalls_ = is_stuck && step.excess > 0.9 * last_excess_ ? stalls_ + 1 : 0;
    if (is_stuck) dispatch_.widen_reach();
    // Wide margins end the search sooner, so they are as wide as a negligible cost allows.
    working_.margins = is_stuck ? 1 : std::clamp(0.3 * worthwhile / (step.margin_cost + 1e-9), 1.0, most_margins);
    working_.negligible_excess = is_polishing_ ? 0 : std::min(0.1 * worst_excess(), most_neglected_excess);
    working_.negligible_cost = 0.1 * worthwhile * (is_polishing_ ? 3 : 1);
    last_cost_ = cost;
    last_excess_ = step.excess;
    if (stalls_ < most_stalls) return true;
    if (best_.first == 0 || !dispatch_.trip_for_mvar()) return false;
    start_over();
    return true;
  }

  // 0 where all limits are kept.
  [[nodiscard]] double worst_excess() const {
    double worst = dispatch_.unbalanced_mw();
    for (const Gauge& gauge : std::span(gauges_.all()).subspan(1)) worst = std::max(worst, gauge.excess(gauge.value));
    return worst < unnoticed_excess ? 0 : worst;
  }

  // A small island's steps cost next to nothing, so it is taken closer to its optimum.
  [[nodiscard]] double worthwhile_gain(double cost) const {
    if (dispatch_.shed_mw() < unnoticed_excess) return std::max(0.1 * cost, movement_cost);
    return std::clamp(2e-5 * network_.size(), 0.002, 0.03) * cost + 0.05 * shed_cost;
  }

  Grid& after_;
  const Network& network_;
  Dispatch dispatch_;
  Gauges gauges_;
  WorkingSet working_;
  std::pair<double, double> best_ = {unlimited, unlimited};  // Excess, then cost.
  double last_cost_ = unlimited;
  double last_excess_ = unlimited;
  int steps_ = 0;  // Since a unit last tripped.
  int stalls_ = 0;
  bool is_polishing_ = false;
};

}  // namespace

bool relieve_island(const Grid& before, const Network& network, const std::vector<double>& priorities,
                    double most_shed_mw, Grid& after) {
  return IslandRelief(before, network, priorities, after).run(most_shed_mw);
}

}  // namespace gridsplit
