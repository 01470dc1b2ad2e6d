#include "shedding/loss_estimate.hpp"

#include <utility>

namespace gridsplit {
namespace {

// Where the voltage has fallen by the usual drop and some more, that excess as a share of the whole must be shed. A
// little more is counted, as the linear grid does not show how a low voltage feeds on itself.
constexpr double usual_drop_pu = 0.1;
constexpr double shed_per_low_voltage = 1.2;
// A bus without load counts as having this share of the mean, as its voltage limit sheds elsewhere.
constexpr double least_load_share_of_mean = 0.2;
// The lack of generation is rounded over this share of the grid's load, which is about the error of the losses.
constexpr double lack_rounding_share = 0.001;
// These only keep the matrices regular: an anchor holds its island's angle, and any bus its voltage a little.
constexpr double anchor_mw_per_rad = 1e5;
constexpr double least_support_mvar = 0.05;
// A smaller sum of shares is what rounding leaves of none.
constexpr double least_share_sum = 1e-9;

}  // namespace

LossEstimate::LossEstimate(const LinearGrid& grid, Labels labels)
    : grid_(&grid),
      labels_(std::move(labels)),
      closed_(grid.ties.size()),
      sums_(grid.anchors.size()),
      angles_(grid.factor),
      voltages_(grid.factor),
      loss_error_mw_(grid.anchors.size()),
      toll_mw_(grid.size()),
      tolled_island_(labels_),
      price_(grid.size()),
      shed_price_(grid.size()),
      angle_rad_(grid.size()),
      net_overload_mw_(grid.size()),
      is_moving_(grid.size()) {
  for (const LinearGrid::Point& point : grid.points) {
    unrouted_mw_.push_back(point.surplus_mw);
    unrouted_mvar_.push_back(point.support_mvar * point.max_rise_pu);
    max_drop_pu_.push_back(point.max_drop_pu);
    turndown_share_.push_back(point.reserve_mw + first_turndown_share * point.turndown_mw);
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
  count_afresh();
  solve_flows(now_, unlimited);
}

// `sign` is 1 to add the point to its island's sums, and -1 to take it out.
void LossEstimate::count(int point, double sign) {
  IslandSums& sums = sums_[labels_[point]];
  sums.surplus_mw += sign * unrouted_mw_[point];
  sums.reserve_mw += sign * grid_->points[point].reserve_mw;
  sums.turndown_share += sign * turndown_share_[point];
  sums.shed_share += sign * shed_share_[point];
  sums.toll_mw += sign * toll_mw(point, labels_[point]);
}

void LossEstimate::count_afresh() {
  std::ranges::fill(sums_, IslandSums());
  for (int point = 0; point < grid_->size(); ++point) count(point, 1);
}

void LossEstimate::factor() {
  std::vector<double> to_ground(grid_->size());
  for (const int anchor : grid_->anchors) to_ground[anchor] = anchor_mw_per_rad;
  angles_.reset(to_ground);
  for (int point = 0; point < grid_->size(); ++point)
    to_ground[point] = grid_->points[point].support_mvar + least_support_mvar;
  voltages_.reset(to_ground);
  for (Laplacian* const matrix : {&angles_, &voltages_}) {
    for (std::size_t index = 0; index < closed_.size(); ++index) {
      const LinearGrid::Tie& tie = grid_->ties[index];
      if (closed_[index] > 0) matrix->add_branch(tie.from, tie.to, tie.mw_per_rad);
    }
    matrix->factor();
  }
}

// `sign` is 1 to close the tie, and -1 to open it.
void LossEstimate::switch_tie(int index, double sign) {
  const LinearGrid::Tie& tie = grid_->ties[index];
  const auto take = [&](int point, double mw, double mvar) {
    unrouted_mw_[point] -= sign * mw;
    sums_[labels_[point]].surplus_mw -= sign * mw;
    unrouted_mvar_[point] -= sign * mvar;
  };
  closed_[index] += sign;
  take(tie.from, tie.half_loss_mw + tie.flow_mw, tie.from_mvar);
  take(tie.to, tie.half_loss_mw - tie.flow_mw, tie.to_mvar);
}

double LossEstimate::balance_loss_mw(Label island, double added_demand_mw) const {
  const double rounding_mw = lack_rounding_share * grid_->load_mw;
  const double spare_mw = sums_[island].surplus_mw - added_demand_mw - loss_error_mw_[island];
  return (std::sqrt(spare_mw * spare_mw + rounding_mw * rounding_mw) - spare_mw) / 2 +
         cost_of_imbalance * std::abs(spare_mw - sums_[island].reserve_mw);
}

// At each point: the overload that leaves it, less the one that arrives. The caller must clear them again.
void LossEstimate::net_overloads(const Flows& flows) {
  for (const int index : flows.overloaded) {
    const double onward_mw = std::copysign(overload_mw(flows, index), flows.flow_mw[index]);
    net_overload_mw_[grid_->ties[index].from] += onward_mw;
    net_overload_mw_[grid_->ties[index].to] -= onward_mw;
  }
}

double LossEstimate::overload_loss_mw(const Flows& flows) {
  net_overloads(flows);
  double sum_mw = 0;
  for (const int index : flows.overloaded) {
    sum_mw += own_share_of_overload * overload_mw(flows, index);
    for (const int end : {grid_->ties[index].from, grid_->ties[index].to})
      sum_mw += (1 - own_share_of_overload) / 2 * std::abs(std::exchange(net_overload_mw_[end], 0));
  }
  return shed_per_overload_mw * sum_mw;
}

double LossEstimate::voltage_loss_mw(int point, double rise_pu) const {
  const double below_pu = -rise_pu - max_drop_pu_[point];
  if (below_pu <= 0) return 0;
  const double load_mw = grid_->points[point].load_mw + least_load_share_of_mean * grid_->load_mw / grid_->size();
  return shed_per_low_voltage * load_mw * below_pu / (below_pu + usual_drop_pu);
}

// The voltages are left out if the loss is above `max_mw` without them.
void LossEstimate::solve_flows(Flows& flows, double max_mw) {
  for (IslandSums& sums : sums_) {
    const auto per_share = [](double mw, double sum) { return mw > 0 && sum > least_share_sum ? mw / sum : 0; };
    sums.turndown_mw_per_share = per_share(sums.surplus_mw, sums.turndown_share);
    sums.shed_mw_per_share = per_share(-sums.surplus_mw, sums.shed_share);
  }
  flows.rise_pu.resize(grid_->size());
  for (int point = 0; point < grid_->size(); ++point) {
    const IslandSums& sums = sums_[labels_[point]];
    const double shed_mw = sums.shed_mw_per_share * shed_share_[point];
    angle_rad_[point] = unrouted_mw_[point] - sums.turndown_mw_per_share * turndown_share_[point] + shed_mw;
    flows.rise_pu[point] = unrouted_mvar_[point] + shed_mw * grid_->mvar_per_mw[point];
  }
  route(flows);
  flows.loss_mw = overload_loss_mw(flows);
  for (Label island = 0; island < std::ssize(sums_); ++island) {
    const double added_loss_mw = flows.added_loss_mw[island];
    flows.loss_mw +=
        balance_loss_mw(island, added_loss_mw) + cost_of_added_loss * added_loss_mw + sums_[island].toll_mw;
  }
  if (flows.loss_mw <= max_mw) solve_voltages(flows);
}

// Turns the injections in `angle_rad_` into flows, and adds what those do to the voltages to the Mvar in `rise_pu`.
void LossEstimate::route(Flows& flows) {
  angles_.solve(angle_rad_);
  flows.flow_mw.resize(closed_.size());
  flows.overloaded.clear();
  flows.added_loss_mw.assign(sums_.size(), 0);
  // Ties in a row mostly lie in one island, so their losses are summed apart until the island changes.
  Label island = 0;
  double added_loss_mw = 0;
  for (std::size_t index = 0; index < closed_.size(); ++index) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    const double across_rad = closed_[index] * (angle_rad_[tie.from] - angle_rad_[tie.to]);
    const double change_mw = tie.mw_per_rad * across_rad;
    const double old_and_new_mw = 2 * tie.flow_mw + change_mw;
    flows.flow_mw[index] = closed_[index] * tie.flow_mw + change_mw;
    if (std::abs(flows.flow_mw[index]) > limit_mw_[index]) flows.overloaded.push_back(static_cast<int>(index));
    if (labels_[tie.from] != island)
      flows.added_loss_mw[std::exchange(island, labels_[tie.from])] += std::exchange(added_loss_mw, 0);
    added_loss_mw += tie.loss_per_mw2 * change_mw * old_and_new_mw;
    const double half_loss_mvar = across_rad * old_and_new_mw / 2;
    flows.rise_pu[tie.from] += tie.r_over_x * change_mw - half_loss_mvar;
    flows.rise_pu[tie.to] -= tie.r_over_x * change_mw + half_loss_mvar;
  }
  flows.added_loss_mw[island] += added_loss_mw;
}

void LossEstimate::solve_voltages(Flows& flows) {
  for (const int index : switched_) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    voltages_.switch_branch(tie.from, tie.to, closed_[index] > 0 ? tie.mw_per_rad : -tie.mw_per_rad);
  }
  voltages_.solve(flows.rise_pu);
  for (int point = 0; point < grid_->size(); ++point) {
    if (flows.rise_pu[point] < -max_drop_pu_[point]) flows.loss_mw += voltage_loss_mw(point, flows.rise_pu[point]);
  }
}

double LossEstimate::try_changes(std::span<const Change> changes, double max_mw) {
  taken_back_.clear();
  earlier_sums_ = sums_;
  for (const auto [point, to] : changes) {
    count(point, -1);
    taken_back_.push_back({point, std::exchange(labels_[point], to)});
    count(point, 1);
  }
  for (const double sign : {1.0, -1.0}) {
    for (const Change change : changes) {
      for (const int index : grid_->ties_at(change.point)) {
        const LinearGrid::Tie& tie = grid_->ties[index];
        if (static_cast<double>(labels_[tie.from] == labels_[tie.to]) - closed_[index] != sign) continue;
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
    for (const int index : switched_) switch_tie(index, 1 - 2 * closed_[index]);
    for (const auto [point, to] : taken_back_) labels_[point] = to;
    sums_ = earlier_sums_;
    angles_.undo();
    voltages_.undo();
  }
  switched_.clear();
  return loss_mw;
}

}  // namespace gridsplit
