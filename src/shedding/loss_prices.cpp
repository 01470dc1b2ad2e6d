// The part of LossEstimate that finds and uses the derivatives of the loss by the injections.

#include <tuple>
#include <utility>

#include "shedding/loss_estimate.hpp"

namespace gridsplit {
namespace {

// The derivatives are taken over these steps, so that a limit that is nearly reached has a price too.
constexpr double probe_pu = 1e-3;
constexpr double probe_mw = 1;
// A redispatch scales each share by its price times a step. The step grows while that helps, and halves if not.
constexpr double shift_step_growth = 1.5;
constexpr double min_shift_step = 0.2;
constexpr double max_shift_step = 10;
constexpr double max_share_gain = 2;
// A share keeps this part of its first value, so that it can grow again.
constexpr double least_share_part = 0.05;

}  // namespace

// The point's own troubles go, its old neighbours lose what it gave them, and its new ones are noted.
double LossEstimate::predict_at(Change change) {
  const auto [point, to] = change;
  Intake& intake = intakes_[to];
  intake.taken_mw += grid_->points[point].surplus_mw;
  intakes_[labels_[point]].given_mw += grid_->points[point].surplus_mw;
  double change_mw = toll_mw(point, to) - toll_mw(point, labels_[point]) - voltage_loss_mw(point, now_.rise_pu[point]);
  for (const int index : grid_->ties_at(point)) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    const int other = tie.from + tie.to - point;
    if (is_moving_[other]) {
      change_mw -= shed_per_overload_mw * overload_mw(now_, index) / 2;
    } else if (closed_[index] > 0) {
      change_mw -= price_[other] * (other == tie.to ? now_.flow_mw[index] : -now_.flow_mw[index]) +
                   shed_per_overload_mw * overload_mw(now_, index);
    } else if (labels_[other] == to) {
      intake.susceptance += tie.mw_per_rad;
      intake.priced_susceptance += tie.mw_per_rad * price_[other];
      intake.limit_mw += limit_mw_[index];
    }
  }
  return change_mw;
}

double LossEstimate::predict(std::span<const Change> changes) {
  intakes_.assign(sums_.size(), {});
  for (const Change change : changes) is_moving_[change.point] = 1;
  double change_mw = 0;
  for (const Change change : changes) change_mw += predict_at(change);
  for (const Change change : changes) is_moving_[change.point] = 0;
  for (Label island = 0; island < std::ssize(intakes_); ++island) {
    const Intake& intake = intakes_[island];
    if (intake.taken_mw == 0 && intake.given_mw == 0) continue;
    const double added_loss_mw = now_.added_loss_mw[island];
    change_mw += balance_loss_mw(island, added_loss_mw + intake.given_mw - intake.taken_mw) -
                 balance_loss_mw(island, added_loss_mw);
    if (intake.susceptance == 0) continue;
    change_mw += intake.taken_mw * intake.priced_susceptance / intake.susceptance +
                 shed_per_overload_mw * std::max(-intake.taken_mw - intake.limit_mw, 0.0);
  }
  return change_mw;
}

// Leaves in `price_` the derivatives of the loss by the angles.
void LossEstimate::price_ties(const std::vector<double>& mvar_prices) {
  std::vector<double> loss_prices(sums_.size());
  for (Label island = 0; island < std::ssize(sums_); ++island) {
    const double added_loss_mw = now_.added_loss_mw[island];
    loss_prices[island] =
        cost_of_added_loss +
        (balance_loss_mw(island, added_loss_mw + probe_mw) - balance_loss_mw(island, added_loss_mw)) / probe_mw;
  }
  std::ranges::fill(price_, 0);
  const auto add = [&](const LinearGrid::Tie& tie, double price_of_flow) {
    price_[tie.from] += price_of_flow * tie.mw_per_rad;
    price_[tie.to] -= price_of_flow * tie.mw_per_rad;
  };
  for (std::size_t index = 0; index < closed_.size(); ++index) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    const double by_losses = 2 * tie.loss_per_mw2 * loss_prices[labels_[tie.from]] -
                             (mvar_prices[tie.from] + mvar_prices[tie.to]) / tie.mw_per_rad;
    add(tie, closed_[index] * tie.r_over_x * (mvar_prices[tie.from] - mvar_prices[tie.to]) +
                 now_.flow_mw[index] * by_losses);
  }
  net_overloads(now_);
  for (const int index : now_.overloaded) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    const double by_ends =
        std::copysign(0.5, net_overload_mw_[tie.from]) - std::copysign(0.5, net_overload_mw_[tie.to]);
    add(tie, shed_per_overload_mw *
                 (std::copysign(own_share_of_overload, now_.flow_mw[index]) + (1 - own_share_of_overload) * by_ends));
  }
  std::ranges::fill(net_overload_mw_, 0);
}

// The derivatives by all injections take one solve with each matrix, as both are symmetric.
void LossEstimate::update_prices() {
  std::vector<double> mvar_prices(grid_->size());
  for (int point = 0; point < grid_->size(); ++point) {
    const double rise_pu = now_.rise_pu[point];
    mvar_prices[point] = (voltage_loss_mw(point, rise_pu) - voltage_loss_mw(point, rise_pu - probe_pu)) / probe_pu;
  }
  voltages_.solve(mvar_prices);
  price_ties(mvar_prices);
  angles_.solve(price_);
  std::vector<double> mean_prices(sums_.size());
  for (int point = 0; point < grid_->size(); ++point) {
    const IslandSums& sums = sums_[labels_[point]];
    shed_price_[point] = price_[point] + mvar_prices[point] * grid_->mvar_per_mw[point];
    if (sums.surplus_mw > 0 && turndown_share_[point] > 0)
      mean_prices[labels_[point]] += price_[point] * turndown_share_[point] / sums.turndown_share;
    if (sums.surplus_mw <= 0 && shed_share_[point] > 0)
      mean_prices[labels_[point]] += shed_price_[point] * shed_share_[point] / sums.shed_share;
  }
  for (int point = 0; point < grid_->size(); ++point) {
    price_[point] -= mean_prices[labels_[point]];
    shed_price_[point] -= mean_prices[labels_[point]];
  }
}

// Each share is scaled by its price, and held to what the unit or the load can give.
void LossEstimate::shift_shares() {
  const auto shift = [&](double& share, double price, double least, double most) {
    const double gain = std::clamp(shift_step_ * price, -max_share_gain, max_share_gain);
    share = std::max(std::min(gain > 0 ? share * (1 + gain) : share / (1 - gain), most), least_share_part * least);
  };
  for (int point = 0; point < grid_->size(); ++point) {
    const IslandSums& sums = sums_[labels_[point]];
    const LinearGrid::Point& data = grid_->points[point];
    if (sums.surplus_mw > 0 && data.turndown_mw > 0) {
      shift(turndown_share_[point], price_[point], first_turndown_share * data.turndown_mw,
            data.turndown_mw * sums.turndown_share / sums.surplus_mw);
    } else if (sums.surplus_mw < 0 && data.load_mw > 0) {
      shift(shed_share_[point], -shed_price_[point], data.load_mw, data.load_mw * sums.shed_share / -sums.surplus_mw);
    }
  }
}

void LossEstimate::redispatch() {
  update_prices();
  const std::tuple earlier(turndown_share_, shed_share_, sums_);
  shift_shares();
  count_afresh();
  solve_flows(trial_, now_.loss_mw);
  if (trial_.loss_mw <= now_.loss_mw) {
    std::swap(now_, trial_);
    shift_step_ = std::min(shift_step_ * shift_step_growth, max_shift_step);
  } else {
    std::tie(turndown_share_, shed_share_, sums_) = earlier;
    shift_step_ = std::max(shift_step_ / 2, min_shift_step);
  }
}

}  // namespace gridsplit
