#include "shedding/loss_estimate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace gridsplit {
namespace {

constexpr double shed_per_overload = 1.6;
constexpr double series_share = 0.2;
constexpr double shed_per_low_voltage = 1.5;
constexpr double usual_drop_pu = 0.1;
constexpr double lack_rounding_share = 0.001;
constexpr double added_loss_share = 0.05;
constexpr double turndown_start_share = 0.03;
constexpr double anchor_mw_per_rad = 1e5;
constexpr double least_support_mvar = 0.05;

}  // namespace

LossEstimate::LossEstimate(const LinearGrid& grid, Labels labels)
    : grid_(&grid),
      labels_(std::move(labels)),
      closed_(grid.ties.size()),
      loss_error_mw_(grid.anchors.size()),
      toll_mw_(grid.size()),
      tolled_island_(labels_),
      angles_(grid.factor),
      voltages_(grid.factor),
      price_(grid.size()),
      shed_price_(grid.size()),
      angle_rad_(grid.size()),
      net_overload_mw_(grid.size()),
      new_label_(grid.size(), no_label) {
  for (const LinearGrid::Point& point : grid.points) {
    unrouted_mw_.push_back(point.surplus_mw);
    unrouted_mvar_.push_back(point.support_mvar * point.max_rise_pu);
    max_drop_pu_.push_back(point.max_drop_pu);
    turndown_share_.push_back(point.reserve_mw + turndown_start_share * point.turndown_mw);
    shed_share_.push_back(point.load_mw);
  }
  for (int index = 0; index < std::ssize(grid.ties); ++index) {
    const LinearGrid::Tie& tie = grid.ties[index];
    limit_mw_.push_back(tie.limit_mw);
    unrouted_mvar_[tie.from] += tie.from_mvar;
    unrouted_mvar_[tie.to] += tie.to_mvar;
    if (labels_[tie.from] == labels_[tie.to]) switch_tie(index, 1);
  }
  factor();
  solve_flows(now_, unlimited);
  update_prices();
}

void LossEstimate::factor() {
  std::vector<double> to_ground(grid_->size());
  for (const int anchor : grid_->anchors) to_ground[anchor] = anchor_mw_per_rad;
  angles_.reset(to_ground);
  for (int point = 0; point < grid_->size(); ++point)
    to_ground[point] = grid_->points[point].support_mvar + least_support_mvar;
  voltages_.reset(to_ground);
  for (std::size_t index = 0; index < closed_.size(); ++index) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    if (closed_[index] == 0) continue;
    angles_.add_branch(tie.from, tie.to, tie.mw_per_rad);
    voltages_.add_branch(tie.from, tie.to, tie.mw_per_rad);
  }
  angles_.factor();
  voltages_.factor();
}

// `sign` is 1 to close the tie, and -1 to open it.
void LossEstimate::switch_tie(int index, double sign) {
  const LinearGrid::Tie& tie = grid_->ties[index];
  closed_[index] += sign;
  unrouted_mw_[tie.from] -= sign * (tie.half_loss_mw + tie.flow_mw);
  unrouted_mw_[tie.to] -= sign * (tie.half_loss_mw - tie.flow_mw);
  unrouted_mvar_[tie.from] -= sign * tie.from_mvar;
  unrouted_mvar_[tie.to] -= sign * tie.to_mvar;
}

double LossEstimate::lack_mw(Label island, double spare_mw) const {
  const double rounding_mw = lack_rounding_share * grid_->load_mw;
  spare_mw -= loss_error_mw_[island];
  return (std::sqrt(spare_mw * spare_mw + rounding_mw * rounding_mw) - spare_mw) / 2;
}

double LossEstimate::overload_mw(const Flows& flows, int tie) const {
  return std::max(std::abs(flows.flow_mw[tie]) - limit_mw_[tie], 0.0);
}

// One shedding relieves all the overloads in a row, so it is mostly their start and their end that count.
double LossEstimate::overload_loss_mw(const Flows& flows) {
  double sum_mw = 0;
  for (const int index : flows.overloaded) {
    const double onward_mw = std::copysign(overload_mw(flows, index), flows.flow_mw[index]);
    net_overload_mw_[grid_->ties[index].from] += onward_mw;
    net_overload_mw_[grid_->ties[index].to] -= onward_mw;
    sum_mw += series_share * std::abs(onward_mw);
  }
  for (const int index : flows.overloaded) {
    for (const int end : {grid_->ties[index].from, grid_->ties[index].to})
      sum_mw += (1 - series_share) / 2 * std::abs(std::exchange(net_overload_mw_[end], 0));
  }
  return shed_per_overload * sum_mw;
}

double LossEstimate::voltage_loss_mw(int point, double rise_pu) const {
  const double below_pu = -rise_pu - max_drop_pu_[point];
  if (below_pu <= 0) return 0;
  const double load_mw = grid_->points[point].load_mw + 0.2 * grid_->load_mw / grid_->size();
  return shed_per_low_voltage * load_mw * below_pu / (below_pu + usual_drop_pu);
}

void LossEstimate::solve_flows(Flows& flows, double max_mw) {
  const std::size_t islands = grid_->anchors.size();
  const int size = grid_->size();
  std::vector<std::array<double, 3>> sums(islands);
  double tolls_mw = 0;
  for (int point = 0; point < size; ++point) {
    tolls_mw += toll_mw(point, labels_[point]);
    std::array<double, 3>& sum = sums[labels_[point]];
    sum[0] += unrouted_mw_[point];
    sum[1] += turndown_share_[point];
    sum[2] += shed_share_[point];
  }
  flows.surplus_mw.resize(islands);
  for (std::size_t island = 0; island < islands; ++island) {
    auto& [surplus_mw, turndown, shed] = sums[island];
    flows.surplus_mw[island] = surplus_mw;
    turndown = surplus_mw > 0 && turndown > 0 ? surplus_mw / turndown : 0;
    shed = surplus_mw < 0 && shed > 0 ? -surplus_mw / shed : 0;
  }
  flows.rise_pu.resize(size);
  for (int point = 0; point < size; ++point) {
    const std::array<double, 3>& scale = sums[labels_[point]];
    const double shed_mw = scale[2] * shed_share_[point];
    angle_rad_[point] = unrouted_mw_[point] - scale[1] * turndown_share_[point] + shed_mw;
    flows.rise_pu[point] = unrouted_mvar_[point] + shed_mw * grid_->points[point].mvar_per_mw;
  }
  route(flows);
  flows.loss_mw = overload_loss_mw(flows) + tolls_mw;
  for (std::size_t island = 0; island < islands; ++island) {
    flows.loss_mw += lack_mw(static_cast<Label>(island), flows.surplus_mw[island] - flows.added_loss_mw[island]) +
                     added_loss_share * flows.added_loss_mw[island];
  }
  if (flows.loss_mw <= max_mw) solve_voltages(flows);
}

// Turns the injections in `angle_rad_` into flows, and adds what those do to the voltages to the Mvar in `rise_pu`.
void LossEstimate::route(Flows& flows) {
  angles_.solve(angle_rad_);
  flows.flow_mw.resize(closed_.size());
  flows.overloaded.clear();
  flows.added_loss_mw.assign(grid_->anchors.size(), 0);
  for (std::size_t index = 0; index < closed_.size(); ++index) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    const double across_rad = closed_[index] * (angle_rad_[tie.from] - angle_rad_[tie.to]);
    const double change_mw = tie.mw_per_rad * across_rad;
    const double sum_mw = 2 * tie.flow_mw + change_mw;
    flows.flow_mw[index] = closed_[index] * tie.flow_mw + change_mw;
    if (std::abs(flows.flow_mw[index]) > limit_mw_[index]) flows.overloaded.push_back(static_cast<int>(index));
    flows.added_loss_mw[labels_[tie.from]] += tie.loss_per_mw2 * change_mw * sum_mw;
    const double half_loss_mvar = across_rad * sum_mw / 2;
    flows.rise_pu[tie.from] += tie.r_over_x * change_mw - half_loss_mvar;
    flows.rise_pu[tie.to] -= tie.r_over_x * change_mw + half_loss_mvar;
  }
}

void LossEstimate::solve_voltages(Flows& flows) {
  for (const int index : switched_) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    voltages_.switch_branch(tie.from, tie.to, closed_[index] > 0 ? tie.mw_per_rad : -tie.mw_per_rad);
  }
  voltages_.solve(flows.rise_pu);
  flows.voltage_loss_mw = 0;
  for (int point = 0; point < grid_->size(); ++point)
    flows.voltage_loss_mw += voltage_loss_mw(point, flows.rise_pu[point]);
  flows.loss_mw += flows.voltage_loss_mw;
}

double LossEstimate::try_changes(std::span<const Change> changes, double max_mw) {
  taken_back_.clear();
  for (const auto [point, to] : changes) taken_back_.push_back({point, std::exchange(labels_[point], to)});
  for (const double sign : {1.0, -1.0}) {
    for (const Change change : changes) {
      for (const int index : grid_->ties_at(change.point)) {
        const LinearGrid::Tie& tie = grid_->ties[index];
        if ((labels_[tie.from] == labels_[tie.to] ? 1 : 0) - closed_[index] != sign) continue;
        switch_tie(index, sign);
        angles_.switch_branch(tie.from, tie.to, sign * tie.mw_per_rad);
        switched_.push_back(index);
      }
    }
  }
  solve_flows(trial_, max_mw);
  const double loss_mw = trial_.loss_mw;
  if (loss_mw <= max_mw) {
    std::swap(now_, trial_);
    angles_.commit();
    voltages_.commit();
  } else {
    for (const int index : switched_) switch_tie(index, closed_[index] > 0 ? -1 : 1);
    for (const auto [point, to] : taken_back_) labels_[point] = to;
    angles_.undo();
    voltages_.undo();
  }
  switched_.clear();
  return loss_mw;
}

double LossEstimate::predict(std::span<const Change> changes) {
  struct Intake {
    double mw = 0;
    double outflow_mw = 0;
    double susceptance = 0;
    double priced_susceptance = 0;
    double limit_mw = 0;
  };
  thread_local std::vector<Intake> intakes;
  intakes.assign(grid_->anchors.size(), {});
  for (const auto [point, to] : changes) new_label_[point] = to;
  double change_mw = 0;
  for (const auto [point, to] : changes) {
    intakes[to].mw += grid_->points[point].surplus_mw;
    intakes[labels_[point]].outflow_mw += grid_->points[point].surplus_mw;
    change_mw += toll_mw(point, to) - toll_mw(point, labels_[point]) - voltage_loss_mw(point, now_.rise_pu[point]);
    for (const int index : grid_->ties_at(point)) {
      const LinearGrid::Tie& tie = grid_->ties[index];
      const int other = tie.from + tie.to - point;
      if (new_label_[other] != no_label) {
        change_mw -= shed_per_overload * overload_mw(now_, index) / 2;
      } else if (closed_[index] > 0) {
        change_mw -= price_[other] * (other == tie.to ? now_.flow_mw[index] : -now_.flow_mw[index]) +
                     shed_per_overload * overload_mw(now_, index);
      } else if (labels_[other] == to) {
        intakes[to].susceptance += tie.mw_per_rad;
        intakes[to].priced_susceptance += tie.mw_per_rad * price_[other];
        intakes[to].limit_mw += limit_mw_[index];
      }
    }
  }
  for (const Change change : changes) new_label_[change.point] = no_label;
  for (Label island = 0; island < std::ssize(intakes); ++island) {
    const Intake& intake = intakes[island];
    if (intake.mw == 0 && intake.outflow_mw == 0) continue;
    const double spare_mw = now_.surplus_mw[island] - now_.added_loss_mw[island];
    change_mw += lack_mw(island, spare_mw + intake.mw - intake.outflow_mw) - lack_mw(island, spare_mw);
    if (intake.susceptance == 0) continue;
    change_mw += intake.mw * intake.priced_susceptance / intake.susceptance +
                 shed_per_overload * std::max(-intake.mw - intake.limit_mw, 0.0);
  }
  return change_mw;
}

double LossEstimate::share_weight(int point, bool has_surplus) const {
  return has_surplus ? turndown_share_[point] : shed_share_[point];
}

// The derivatives of the loss by all injections take one solve with each matrix, as both are symmetric.
void LossEstimate::update_prices() {
  const int size = grid_->size();
  std::vector<double>& mvar_price = shed_price_;
  constexpr double probe_pu = 1e-3;
  for (int point = 0; point < size; ++point) {
    mvar_price[point] =
        (voltage_loss_mw(point, now_.rise_pu[point]) - voltage_loss_mw(point, now_.rise_pu[point] - probe_pu)) /
        probe_pu;
  }
  voltages_.solve(mvar_price);
  std::vector<double> loss_price(grid_->anchors.size());
  for (Label island = 0; island < std::ssize(loss_price); ++island) {
    const double spare_mw = now_.surplus_mw[island] - now_.added_loss_mw[island];
    loss_price[island] = added_loss_share + lack_mw(island, spare_mw - 0.5) - lack_mw(island, spare_mw + 0.5);
  }
  std::ranges::fill(price_, 0);
  const auto push = [&](const LinearGrid::Tie& tie, double slope) {
    price_[tie.from] += slope * tie.mw_per_rad;
    price_[tie.to] -= slope * tie.mw_per_rad;
  };
  for (std::size_t index = 0; index < closed_.size(); ++index) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    const double flow_mw = now_.flow_mw[index];
    push(tie, closed_[index] * tie.r_over_x * (mvar_price[tie.from] - mvar_price[tie.to]) +
                  flow_mw * (2 * tie.loss_per_mw2 * loss_price[labels_[tie.from]] -
                             (mvar_price[tie.from] + mvar_price[tie.to]) / tie.mw_per_rad));
  }
  for (const int index : now_.overloaded) {
    const double onward_mw = std::copysign(overload_mw(now_, index), now_.flow_mw[index]);
    net_overload_mw_[grid_->ties[index].from] += onward_mw;
    net_overload_mw_[grid_->ties[index].to] -= onward_mw;
  }
  for (const int index : now_.overloaded) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    const double ends = std::copysign(0.5, net_overload_mw_[tie.from]) - std::copysign(0.5, net_overload_mw_[tie.to]);
    push(tie, shed_per_overload * (std::copysign(series_share, now_.flow_mw[index]) + (1 - series_share) * ends));
  }
  std::ranges::fill(net_overload_mw_, 0);
  angles_.solve(price_);
  std::vector<std::array<double, 2>> means(grid_->anchors.size());
  for (int point = 0; point < size; ++point) {
    const bool has_surplus = now_.surplus_mw[labels_[point]] > 0;
    shed_price_[point] = price_[point] + mvar_price[point] * grid_->points[point].mvar_per_mw;
    means[labels_[point]][0] += share_weight(point, has_surplus) * (has_surplus ? price_ : shed_price_)[point];
    means[labels_[point]][1] += share_weight(point, has_surplus);
  }
  for (auto& [mean, weight] : means) mean = weight > 0 ? mean / weight : 0;
  for (int point = 0; point < size; ++point) {
    price_[point] -= means[labels_[point]][0];
    shed_price_[point] -= means[labels_[point]][0];
  }
}

// Each share is scaled by its price, and held to what the unit or the load can give.
void LossEstimate::shift_shares() {
  std::vector<double> sum(grid_->anchors.size());
  for (int point = 0; point < grid_->size(); ++point)
    sum[labels_[point]] += share_weight(point, now_.surplus_mw[labels_[point]] > 0);
  const double least = 0.05;
  for (int point = 0; point < grid_->size(); ++point) {
    const double surplus_mw = now_.surplus_mw[labels_[point]];
    const LinearGrid::Point& data = grid_->points[point];
    double& share = surplus_mw > 0 ? turndown_share_[point] : shed_share_[point];
    if (share == 0) continue;
    const double gain = std::clamp(shift_step_ * (surplus_mw > 0 ? price_[point] : -shed_price_[point]), -2.0, 2.0);
    const double most = (surplus_mw > 0 ? data.turndown_mw : data.load_mw) * sum[labels_[point]] / std::abs(surplus_mw);
    share = std::max(std::min(gain > 0 ? share * (1 + gain) : share / (1 - gain), most),
                     least * (surplus_mw > 0 ? turndown_start_share * data.turndown_mw : data.load_mw));
  }
}

void LossEstimate::redispatch() {
  update_prices();
  const std::pair shares(turndown_share_, shed_share_);
  shift_shares();
  solve_flows(trial_, now_.loss_mw);
  if (trial_.loss_mw <= now_.loss_mw) {
    std::swap(now_, trial_);
    shift_step_ = std::min(shift_step_ * 1.5, 10.0);
  } else {
    std::tie(turndown_share_, shed_share_) = shares;
    shift_step_ = std::max(shift_step_ / 2, 0.2);
  }
}

}  // namespace gridsplit
