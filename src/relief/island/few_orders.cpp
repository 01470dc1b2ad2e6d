// An order has a fixed cost, which a linear program cannot express. So that cost is spread over the order's size in the
// last step, which makes small orders dear until they vanish: slope scaling (Kim and Pardalos, 1999).

#include "relief/island/few_orders.hpp"

#include <algorithm>
#include <cmath>

#include "relief/island/relief_steps.hpp"

namespace gridsplit {
namespace {

constexpr int thinning_steps = 4;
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
// In the final corrections, a control that has no order yet is the last resort.
constexpr double correction_cost_of_new_order = 3000;

class OrderThinning {
 public:
  OrderThinning(const IslandOrders& orders, const Grid& split, const Grid& before, const Network& network,
                const std::vector<double>& priorities)
      : steps_(before, network, priorities),
        order_cost_(cost_of_an_order(before, network)),
        may_shed_(orders.weighted_shed_mw > shed_tolerance_mw) {
    steps_.dispatch.restore(orders.point);
    steps_.dispatch.let_plants_regulate(split);
    steps_.warm_start = orders.warm_start;
    steps_.linearise_afresh();
  }

  std::optional<OperatingPoint> run(Thinning thinning) {
    const int count = thinning == Thinning::thorough ? thinning_steps : 0;
    for (int step = 0; step < count; ++step) {
      if (!take_step(priced_controls(step), step + 1 == count)) return std::nullopt;
    }
    for (int step = 0; step < max_thinning_corrections; ++step) {
      if (count + step > 0 && steps_.worst_violation() == 0) return steps_.dispatch.point();
      if (!take_step(controls_for_correction(), true)) break;
    }
    return std::nullopt;
  }

 private:
  bool take_step(const std::vector<Control>& controls, bool is_correction_next) {
    const std::optional<ReliefStep> step = steps_.find_step(controls);
    if (!step || !steps_.take(*step)) return false;
    steps_.set_tolerances(*step, steps_.cost_tolerance() + order_cost_, is_correction_next);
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
      control.low = within_range(std::min(control.base, control.value - reach));
      control.high = within_range(std::max(control.base, control.value + reach));
    }
    return controls;
  }

  [[nodiscard]] std::vector<Control> controls_for_correction() const {
    const std::vector<Control>& present = steps_.dispatch.controls();
    std::vector<Control> controls = correction_controls(present);
    for (std::size_t index = 0; index < controls.size(); ++index) {
      if (is_settled(present[index])) controls[index].step_limit = 0;
      if (!present[index].is_moved()) controls[index].order_cost = correction_cost_of_new_order;
    }
    return controls;
  }

  ReliefSteps steps_;
  double order_cost_;
  bool may_shed_;
};

}  // namespace

std::optional<OperatingPoint> thin_orders(const IslandOrders& orders, Thinning thinning, const Grid& split,
                                          const Grid& before, const Network& network,
                                          const std::vector<double>& priorities) {
  return OrderThinning(orders, split, before, network, priorities).run(thinning);
}

}  // namespace gridsplit
