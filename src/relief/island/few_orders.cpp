// An order has a fixed cost, which a linear program cannot express. So that cost is spread over the order's size in the
// last step, which makes small orders dear until they vanish: slope scaling (Kim and Pardalos, 1999).

#include "relief/island/few_orders.hpp"

#include <algorithm>
#include <cmath>

#include "relief/island/relief_steps.hpp"

namespace gridsplit {
namespace {

// Thinning takes further steps, up to the maximum, while the violation is too large for the corrections.
constexpr int min_thinning_steps = 3;
constexpr int max_thinning_steps = 8;
constexpr double correctable_violation = 2;
constexpr int max_thinning_corrections = 10;
// Controls move by at most this much away from their base in the first step, and by half as much in each further one.
constexpr double first_thinning_step_mw = 200;
constexpr double first_thinning_step_for_voltage = 16;
// The cost of a voltage order that does not exist yet is spread over this many thousandths of a pu, or Mvar.
constexpr double typical_voltage_order = 10;
// After the first step, a new order costs this many times more, so that the set of orders settles.
constexpr double new_order_cost_factor = 4;
// No order costs more for each MW or thousandth, so that none is dropped at the price of a limit.
constexpr double max_order_cost = violation_cost / 10;
// In the final corrections, a new order is taken to be as large as the violation, but at least this large.
constexpr double least_correcting_order = 0.01;
// After the first step, controls may go this many times further towards their base than away from it.
constexpr double homeward_reach_factor = 4;

// Thinning may cost this share more than the orders that it saves are worth.
constexpr double max_cost_rise_share = 0.02;

double cost_with_orders(const OperatingPoint& point, double order_cost) {
  double cost = order_cost * static_cast<double>(std::ranges::count(point.has_voltage_order, 1));
  for (const Control& control : point.controls) {
    if (control.is_moved() && !control.is_voltage_control()) cost += order_cost;
    if (control.kind == Control::Kind::load_shedding) cost += control.cost * control.value;
  }
  return cost;
}

class OrderThinning {
 public:
  OrderThinning(const IslandOrders& orders, const Grid& split, const Grid& before, const Network& network,
                const SheddingRules& rules)
      : steps_(before, network, rules),
        order_cost_(cost_of_an_order(before, network)),
        may_shed_(orders.weighted_shed_mw > shed_tolerance_mw) {
    steps_.dispatch.restore(orders.point);
    steps_.dispatch.let_plants_regulate(split);
    steps_.is_careful = true;
    steps_.warm_start = orders.warm_start;
    steps_.linearise_afresh();
  }

  std::optional<OperatingPoint> run(Thinning thinning) {
    for (int step = 0; thinning == Thinning::thorough && !is_correcting_; ++step) {
      if (!take_step(priced_controls(step), step + 1)) return std::nullopt;
    }
    for (int step = 0; step < max_thinning_corrections; ++step) {
      if (is_correcting_ && steps_.worst_violation() == 0) return steps_.dispatch.point();
      is_correcting_ = true;
      if (!take_step(controls_for_correction(), 0)) break;
    }
    return std::nullopt;
  }

 private:
  bool take_step(const std::vector<Control>& controls, int thinning_steps_done) {
    const std::optional<ReliefStep> step = steps_.find_step(controls);
    if (!step || !steps_.take(*step)) return false;
    is_correcting_ = is_correcting_ || thinning_steps_done == max_thinning_steps ||
                     (thinning_steps_done >= min_thinning_steps && steps_.worst_violation() < correctable_violation);
    steps_.set_tolerances(*step, steps_.cost_tolerance() + order_cost_, is_correcting_);
    return true;
  }

  [[nodiscard]] bool is_settled(const Control& control) const {
    return control.kind == Control::Kind::partial_trip || control.is_device() ||
           (control.kind == Control::Kind::load_shedding && !may_shed_);
  }

  [[nodiscard]] std::vector<Control> priced_controls(int step) const {
    std::vector<Control> controls = steps_.dispatch.controls();
    for (Control& control : controls) {
      control.step_limit = is_settled(control) ? 0 : unlimited;
      if (is_settled(control) || control.high <= control.low) continue;
      const double distance = std::abs(control.value - control.base);
      // The first step prefers the controls that can do the most in one order.
      double size = control.is_voltage_control()
                        ? std::max(distance, std::min(typical_voltage_order, control.high - control.low))
                    : control.value > control.base || control.low == control.base ? control.high - control.base
                                                                                  : control.base - control.low;
      if (step > 0) size = control.is_moved() ? distance : size / new_order_cost_factor;
      control.order_cost = std::min(order_cost_ / size, max_order_cost);
      const double reach = std::ldexp(
          control.kind == Control::Kind::voltage_setpoint ? first_thinning_step_for_voltage : first_thinning_step_mw,
          -step);
      const auto within_range = [low = control.low, high = control.high](double value) {
        return std::clamp(value, low, high);
      };
      const double homeward_reach = step == 0 ? unlimited : homeward_reach_factor * reach;
      const double towards_base =
          std::clamp(control.base, control.value - homeward_reach, control.value + homeward_reach);
      control.low = within_range(std::min(towards_base, control.value - reach));
      control.high = within_range(std::max(towards_base, control.value + reach));
    }
    return controls;
  }

  [[nodiscard]] std::vector<Control> controls_for_correction() const {
    const std::vector<Control>& present = steps_.dispatch.controls();
    std::vector<Control> controls = correction_controls(present);
    const double new_order_cost =
        correction_shed_cost_share * order_cost_ / std::max(steps_.worst_violation(), least_correcting_order);
    for (std::size_t index = 0; index < controls.size(); ++index) {
      if (is_settled(present[index])) controls[index].step_limit = 0;
      if (!present[index].is_moved()) controls[index].order_cost = std::min(new_order_cost, max_order_cost);
    }
    return controls;
  }

  ReliefSteps steps_;
  double order_cost_;
  bool may_shed_;
  bool is_correcting_ = false;
};

}  // namespace

std::optional<OperatingPoint> thin_orders(const IslandOrders& orders, Thinning thinning, const Grid& split,
                                          const Grid& before, const Network& network, const SheddingRules& rules) {
  std::optional<OperatingPoint> thinned = OrderThinning(orders, split, before, network, rules).run(thinning);
  // The steps can go astray near the nose of a PV curve.
  const double order_cost = cost_of_an_order(before, network);
  if (thinned && cost_with_orders(*thinned, order_cost) >
                     (1 + max_cost_rise_share) * cost_with_orders(orders.point, order_cost) + order_cost)
    return std::nullopt;
  return thinned;
}

}  // namespace gridsplit
