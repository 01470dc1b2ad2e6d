// The part of LossEstimate that learns from securing.

#include <numeric>

#include "grid/topology.hpp"
#include "shedding/loss_estimate.hpp"

namespace gridsplit {
namespace {

// A voltage this near to its limit is what bounds the load in securing.
constexpr double binding_voltage_room_pu = 0.004;
// A voltage limit that is too strict is eased where the estimate comes this near to it.
constexpr double watched_voltage_room_pu = 0.02;
// A branch's limit is corrected where it is loaded to this share of its rating.
constexpr double well_loaded_share = 0.7;
// The shares keep this part of what they were, so that a change of the split can still be taken up anywhere.
constexpr double kept_share = 0.15;
// Less than this share of the grid's load says nothing about where an island's turndown or shedding belongs.
constexpr double least_telling_share = 1e-3;

}  // namespace

void LossEstimate::learn_dispatch(std::vector<double>& shares, const std::vector<double>& amounts_mw) const {
  std::vector<double> share_sum(sums_.size());
  std::vector<double> sum_mw(sums_.size());
  for (int point = 0; point < grid_->size(); ++point) {
    share_sum[labels_[point]] += shares[point];
    sum_mw[labels_[point]] += amounts_mw[point];
  }
  for (int point = 0; point < grid_->size(); ++point) {
    const Label island = labels_[point];
    if (sum_mw[island] > least_telling_share * grid_->load_mw)
      shares[point] = std::lerp(amounts_mw[point] / sum_mw[island] * share_sum[island], shares[point], kept_share);
  }
}

// `trial_` holds the linear grid's flows under the same injections as `secured`.
void LossEstimate::learn_limits(const Grid& secured, const std::vector<char>& is_comparable) {
  for (std::size_t index = 0; index < closed_.size(); ++index) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    const Branch& branch = secured.branches[tie.branch];
    if (!branch.in_service || !is_comparable[labels_[tie.from]]) continue;
    const auto [from_mva, to_mva] = stored_branch_flow_mva(secured, branch);
    const Complex flow_mva = std::norm(from_mva) > std::norm(to_mva) ? from_mva : to_mva;
    const double rating_mva =
        branch.rating_mva * (branch.ratings_are_currents ? secured.buses[branch.from_index].vm_pu : 1);
    if (rating_mva > 0 && std::abs(flow_mva) > well_loaded_share * rating_mva) {
      limit_mw_[index] = std::abs(trial_.flow_mw[index]) - std::abs(flow_mva.real()) +
                         std::sqrt(std::max(rating_mva * rating_mva - flow_mva.imag() * flow_mva.imag(), 0.0));
    }
    limit_mw_[index] = std::max(limit_mw_[index], std::abs(trial_.flow_mw[index]));
  }
  for (int point = 0; point < grid_->size(); ++point) {
    if (!is_comparable[labels_[point]]) continue;
    const Bus& bus = secured.buses[grid_->points[point].bus];
    const double true_room_pu = bus.vm_pu - bus.vm_min_pu;
    const double room_pu = trial_.rise_pu[point] + max_drop_pu_[point];
    if (true_room_pu < binding_voltage_room_pu || room_pu < std::min(true_room_pu, watched_voltage_room_pu))
      max_drop_pu_[point] += true_room_pu - room_pu;
  }
}

// What the estimate still does not explain is charged to the buses that lost load. The search then tries to hand them
// to another island.
void LossEstimate::learn_tolls(const std::vector<double>& lost_mw) {
  std::ranges::fill(toll_mw_, 0);
  count_afresh();
  solve_flows(now_, unlimited);
  const double sum_mw = std::accumulate(lost_mw.begin(), lost_mw.end(), 0.0);
  if (sum_mw <= std::max(now_.loss_mw, 0.0)) return;
  for (int point = 0; point < grid_->size(); ++point) toll_mw_[point] = lost_mw[point] * (1 - now_.loss_mw / sum_mw);
  tolled_island_ = labels_;
  count_afresh();
  solve_flows(now_, unlimited);
}

void LossEstimate::learn_from(const Grid& before, const Grid& secured, const DarkParts& dark) {
  const int size = grid_->size();
  std::vector<double> turndown_mw(size);
  std::vector<double> lost_mw(size);
  std::vector<char> is_comparable(sums_.size(), 1);  // An island with a dark part has another network.
  for (int point = 0; point < size; ++point) {
    const LinearGrid::Point& data = grid_->points[point];
    turndown_mw[point] = data.capacity_mw;
    lost_mw[point] =
        dark.is_dark(data.bus) ? data.load_mw : before.buses[data.bus].load_mw - secured.buses[data.bus].load_mw;
    if (dark.is_dark(data.bus)) is_comparable[labels_[point]] = 0;
  }
  for (const Unit& unit : secured.units) {
    if (const int point = grid_->point_of_bus[unit.bus_index]; point >= 0 && exists(secured, unit))
      turndown_mw[point] -= unit.output_mw;
  }
  std::vector<double> added_loss_mw(sums_.size());
  std::vector<double> load_mw(sums_.size());
  for (int point = 0; point < size; ++point) {
    turndown_mw[point] = std::max(turndown_mw[point], 0.0);
    angle_rad_[point] = unrouted_mw_[point] - turndown_mw[point] + lost_mw[point];
    added_loss_mw[labels_[point]] += angle_rad_[point];
    load_mw[labels_[point]] += grid_->points[point].load_mw;
  }
  trial_.rise_pu.resize(size);
  for (int point = 0; point < size; ++point) {
    const double own_load_mw = grid_->points[point].load_mw;
    if (own_load_mw > 0) angle_rad_[point] -= added_loss_mw[labels_[point]] * own_load_mw / load_mw[labels_[point]];
    trial_.rise_pu[point] = unrouted_mvar_[point] + lost_mw[point] * grid_->mvar_per_mw[point];
  }
  route(trial_);
  solve_voltages(trial_);
  learn_limits(secured, is_comparable);
  for (std::size_t island = 0; island < sums_.size(); ++island) {
    if (is_comparable[island]) loss_error_mw_[island] = added_loss_mw[island] - trial_.added_loss_mw[island];
  }
  learn_dispatch(turndown_share_, turndown_mw);
  learn_dispatch(shed_share_, lost_mw);
  learn_tolls(lost_mw);
}

}  // namespace gridsplit
