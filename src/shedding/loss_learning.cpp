// The part of LossEstimate that learns from securing.

#include <algorithm>
#include <cmath>

#include "grid/topology.hpp"
#include "shedding/loss_estimate.hpp"

namespace gridsplit {
namespace {

// Securing has found a voltage this near to its limit to be what bounds the load.
constexpr double binding_voltage_margin_pu = 0.004;
// A branch's limit is corrected where it is loaded to this share of its rating.
constexpr double well_loaded_share = 0.7;
// The shares keep this part of what they were, so that a change of the split can still be taken up anywhere.
constexpr double kept_share = 0.15;

}  // namespace

void LossEstimate::learn_dispatch(const std::vector<double>& turndown_mw, const std::vector<double>& shed_mw) {
  for (const auto& [shares, amounts_mw] :
       {std::pair(&turndown_share_, &turndown_mw), std::pair(&shed_share_, &shed_mw)}) {
    std::vector<double> share_sum(grid_->anchors.size());
    std::vector<double> sum_mw(grid_->anchors.size());
    for (int point = 0; point < grid_->size(); ++point) {
      share_sum[labels_[point]] += (*shares)[point];
      sum_mw[labels_[point]] += (*amounts_mw)[point];
    }
    for (int point = 0; point < grid_->size(); ++point) {
      const Label island = labels_[point];
      if (sum_mw[island] > 1e-3 * grid_->load_mw)
        (*shares)[point] =
            std::lerp((*amounts_mw)[point] / sum_mw[island] * share_sum[island], (*shares)[point], kept_share);
    }
  }
}

// `trial_` holds the linear grid's flows under the same injections as `secured`.
void LossEstimate::learn_limits(const Grid& secured, const std::vector<char>& is_comparable) {
  for (std::size_t index = 0; index < closed_.size(); ++index) {
    const LinearGrid::Tie& tie = grid_->ties[index];
    if (closed_[index] == 0 || !is_comparable[labels_[tie.from]]) continue;
    const Branch& branch = secured.branches[tie.branch];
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
    const double room_pu = bus.vm_pu - bus.vm_min_pu;
    const double drop_pu = room_pu - trial_.rise_pu[point];
    if (room_pu < binding_voltage_margin_pu ||
        (drop_pu > max_drop_pu_[point] && -trial_.rise_pu[point] > max_drop_pu_[point] - 0.02))
      max_drop_pu_[point] = drop_pu;
  }
}

void LossEstimate::learn_from(const Grid& before, const Grid& secured, const DarkParts& dark) {
  const int size = grid_->size();
  std::vector<double> turndown_mw(size);
  std::vector<double> shed_mw(size);
  std::vector<char> is_comparable(grid_->anchors.size(), 1);
  for (int point = 0; point < size; ++point) {
    const BusIndex bus = grid_->points[point].bus;
    turndown_mw[point] = grid_->points[point].capacity_mw;
    shed_mw[point] =
        dark.is_dark(bus) ? grid_->points[point].load_mw : before.buses[bus].load_mw - secured.buses[bus].load_mw;
    if (dark.is_dark(bus)) is_comparable[labels_[point]] = 0;
  }
  for (const Unit& unit : secured.units) {
    if (const int point = grid_->point_of_bus[unit.bus_index]; point >= 0 && exists(secured, unit))
      turndown_mw[point] -= unit.output_mw;
  }
  std::vector<double> added_loss_mw(grid_->anchors.size());
  std::vector<double> load_mw(grid_->anchors.size());
  for (int point = 0; point < size; ++point) {
    turndown_mw[point] = std::max(turndown_mw[point], 0.0);
    angle_rad_[point] = unrouted_mw_[point] - turndown_mw[point] + shed_mw[point];
    added_loss_mw[labels_[point]] += angle_rad_[point];
    load_mw[labels_[point]] += grid_->points[point].load_mw;
  }
  trial_.rise_pu.resize(size);
  for (int point = 0; point < size; ++point) {
    const LinearGrid::Point& data = grid_->points[point];
    if (data.load_mw > 0) angle_rad_[point] -= added_loss_mw[labels_[point]] * data.load_mw / load_mw[labels_[point]];
    trial_.rise_pu[point] = unrouted_mvar_[point] + shed_mw[point] * data.mvar_per_mw;
  }
  route(trial_);
  solve_voltages(trial_);
  if (1) learn_limits(secured, is_comparable);
  for (std::size_t island = 0; island < is_comparable.size(); ++island) {
    if (is_comparable[island]) loss_error_mw_[island] = added_loss_mw[island] - trial_.added_loss_mw[island];
  }
  if (1) learn_dispatch(turndown_mw, shed_mw);

  // What the estimate still does not explain is charged to the buses that lost load, while they stay in their island.
  std::ranges::fill(toll_mw_, 0);
  solve_flows(now_, unlimited);
  double lost_mw = 0;
  for (const double mw : shed_mw) lost_mw += mw;
  if (lost_mw <= now_.loss_mw) return;
  for (int point = 0; point < size; ++point) toll_mw_[point] = 1 * shed_mw[point] * (1 - now_.loss_mw / lost_mw);
  tolled_island_ = labels_;
  solve_flows(now_, unlimited);
}

}  // namespace gridsplit
