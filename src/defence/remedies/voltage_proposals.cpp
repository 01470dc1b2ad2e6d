#include <algorithm>
#include <cmath>

#include "defence/remedies/balance.hpp"
#include "defence/remedies/proposals.hpp"
#include "defence/remedies/voltage_sensitivity.hpp"
#include "dynamics/relays/kinds.hpp"
#include "grid/topology.hpp"

namespace gridsplit {
namespace {

// The orders aim this far inside the band, as the sensitivities are only of the first order.
constexpr double aimed_room_pu = 0.015;
// An exciter of low gain, or at its ceiling, gives only a part of what its set point asks for.
constexpr double followed_share_of_set_point = 0.7;
// What a bus is taken to lack where relays shed its load for low voltage.
constexpr double shedding_sag_pu = 0.03;
constexpr double most_set_point_change_pu = 0.05;
constexpr Bounds usual_set_points_pu{0.92, 1.1};
constexpr double most_redispatch_share = 0.25;
constexpr double most_shed_for_voltage_share = 0.6;
// A line counts as unloaded while its active power is below this many times its charging.
constexpr double unloaded_power_per_charging = 1.5;
// A measure that gives less than this share of what is needed is not worth its order.
constexpr double least_gain_share = 0.02;
// Lines are opened for their voltage only once the first swings are over.
constexpr double first_swings_s = 3;

constexpr double doubt_of_falling_short = 0.01;
constexpr double doubt_of_opening = 0.001;
constexpr double doubt_of_cutting_off = 0.002;

// One order, and by how much it moves the voltages the right way.
struct Measure {
  Order order;
  double gain_pu;
  double merit;       // The best come first.
  double from_value;  // The order's value at which it would do nothing.
};

// Takes the best measures until the need is met, the last of them in part. Returns the need that is left.
double take_measures(std::vector<Measure> measures, double need_pu, Orders& orders) {
  std::erase_if(measures, [&](const Measure& measure) { return !(measure.gain_pu > least_gain_share * need_pu); });
  std::ranges::stable_sort(measures, std::greater(), &Measure::merit);
  for (auto [order, gain_pu, merit, from_value] : measures) {
    if (need_pu <= 0) break;
    order.value = std::lerp(from_value, order.value, std::min(need_pu / gain_pu, 1.0));
    add_order(orders, order);
    need_pu -= gain_pu;
  }
  return std::max(need_pu, 0.0);
}

// The measures against the voltages that are too low, or those that are too high.
class VoltageMeasures {
 public:
  VoltageMeasures(const Situation& situation, const LookAhead& run, VoltageSensitivity sensitivity)
      : situation_(situation),
        model_(situation.model()),
        grid_(model_.grid),
        system_(run.system()),
        network_(system_.network()),
        sensitivity_(std::move(sensitivity)) {}

  [[nodiscard]] std::vector<Measure> voltage_set_points() const {
    std::vector<Measure> measures;
    if (!model_.allows(Remedy::set_points)) return measures;
    std::vector<double> base_mva(network_.size());
    for (const Generator& generator : system_.generators())
      base_mva[generator.node] += generator.is_running ? generator.base_mva : 0;
    for (const Generator& generator : system_.generators()) {
      if (!generator.is_running || !model_.regulation[generator.unit].holds_voltage) continue;
      const double per_pu = followed_share_of_set_point * sensitivity_.per_set_point[generator.node];
      const double initial_pu = network_.initial_vm_pu(generator.node);
      const double now_pu = system_.set_points_pu()[generator.unit];
      const double new_pu =
          std::clamp(now_pu + std::copysign(most_set_point_change_pu, per_pu),
                     std::min(usual_set_points_pu.low, initial_pu), std::max(usual_set_points_pu.high, initial_pu));
      measures.push_back(
          {{EventKind::set_voltage, generator.unit, new_pu, Remedy::set_points, model_.set_points_after_s()},
           per_pu * (new_pu - now_pu) * generator.base_mva / base_mva[generator.node],
           std::abs(per_pu),
           now_pu});
    }
    return measures;
  }

  // Less power through the sag: the other governors take over what a unit gives up.
  [[nodiscard]] std::vector<Measure> outputs() const {
    std::vector<Measure> measures;
    if (!model_.allows(Remedy::set_points)) return measures;
    for (const Generator& generator : system_.generators()) {
      if (!generator.is_running) continue;
      const double per_mw = sensitivity_.per_injection[generator.node].real() / grid_.base_mva;
      const double now_mw = system_.set_points_mw()[generator.unit];
      const Bounds range_mw = model_.regulation[generator.unit].set_point_mw;
      const double new_mw = per_mw > 0 ? range_mw.high : std::max(range_mw.low, (1 - most_redispatch_share) * now_mw);
      measures.push_back(
          {{EventKind::set_generation, generator.unit, new_mw, Remedy::set_points, model_.set_points_after_s()},
           per_mw * (new_mw - now_mw),
           std::abs(per_mw),
           now_mw});
    }
    return measures;
  }

  [[nodiscard]] std::vector<Measure> shedding() const {
    std::vector<Measure> measures;
    for (int node = 0; node < network_.size() && model_.allows(Remedy::shed); ++node) {
      const BusIndex bus = network_.bus_of(node);
      const double shed_mw = most_shed_for_voltage_share * system_.loads().left_mw()[node];
      if (shed_mw <= 0 || model_.priority[bus] == unlimited) continue;
      const Complex drawn_pu = network_.voltage(node) * std::conj(system_.loads().current_pu(node, network_));
      const double gain_pu = sensitivity_.of_injection(node, most_shed_for_voltage_share * drawn_pu);
      measures.push_back(
          {{EventKind::shed_load, bus, shed_mw, Remedy::shed}, gain_pu, gain_pu / (shed_mw * model_.priority[bus]), 0});
    }
    return measures;
  }

  // Each is judged as if it alone opened, so those that would together cut off load or a unit are left out.
  [[nodiscard]] std::vector<Measure> unloaded_lines(const Orders& orders, double need_pu) const {
    std::vector<Measure> measures;
    for (int index = 0; index < std::ssize(grid_.branches) && model_.allows(Remedy::open_lines); ++index) {
      const Branch& branch = grid_.branches[index];
      if (!exists(grid_, branch) || network_.is_open[index] != 0 || model_.is_branch_kept[index] != 0) continue;
      const auto [from_pu, to_pu] = network_.branch_powers_pu(index);
      const double gain_pu = sensitivity_.of_injection(network_.node_of(branch.from_index), from_pu) +
                             sensitivity_.of_injection(network_.node_of(branch.to_index), to_pu);
      if (std::abs(from_pu.real()) < unloaded_power_per_charging * branch.charging_pu &&
          gain_pu > least_gain_share * need_pu)
        measures.push_back(
            {{EventKind::trip_branch, index, 0, Remedy::open_lines, opening_after_s(situation_)}, gain_pu, gain_pu, 0});
    }
    std::ranges::stable_sort(measures, std::greater(), &Measure::merit);
    return harmless(measures, orders, need_pu);
  }

  static double opening_after_s(const Situation& situation) {
    return situation.lagging_buses.empty() ? 0 : first_swings_s;
  }

 private:
  [[nodiscard]] std::vector<Measure> harmless(const std::vector<Measure>& openings, Orders orders,
                                              double need_pu) const {
    const Balance before(situation_, orders);
    std::vector<Measure> taken;
    for (const Measure& measure : openings) {
      if (need_pu <= 0) break;
      orders.push_back(measure.order);
      const Balance after(situation_, orders);
      if (after.islands().size() > before.islands().size() || after.certain_loss_mw() > before.certain_loss_mw()) {
        orders.pop_back();
      } else {
        taken.push_back(measure);
        need_pu -= measure.gain_pu;
      }
    }
    return taken;
  }

  const Situation& situation_;
  const DefenceModel& model_;
  const Grid& grid_;
  const PowerSystem& system_;
  const DynamicNetwork& network_;
  VoltageSensitivity sensitivity_;
};

std::vector<Ending::VoltageExcess> voltages_to_mend(const LookAhead& run, const Ending& ending) {
  std::vector<Ending::VoltageExcess> excesses = ending.off_voltage;
  const BusLookup lookup(run.model().grid.buses);
  const DynamicNetwork& network = run.system().network();
  for (const Event& action : run.relay_actions()) {
    const int node = network.node_of(lookup.find(action.bus).value());
    if (action.by == name_of(RelayKind::under_voltage_shedding) && network.is_energised(node))
      excesses.push_back({node, -shedding_sag_pu});
  }
  return excesses;
}

// Opens every branch that leads to the buses outside their band, and trips the units there.
Orders with_buses_cut_off(const Situation& situation, const LookAhead& run, const Ending& ending, Orders orders) {
  const DefenceModel& model = situation.model();
  const DynamicNetwork& network = run.system().network();
  std::vector<char> is_off(model.grid.buses.size());
  for (const auto [node, excess_pu] : ending.off_voltage) is_off[network.bus_of(node)] = 1;
  const double after_s = VoltageMeasures::opening_after_s(situation);
  Orders added;
  for (const auto [node, excess_pu] : ending.off_voltage) {
    for (const auto [bus, branch] : model.neighbours[network.bus_of(node)]) {
      if (is_off[bus] == 0 && network.is_open[branch] == 0)
        added.push_back({EventKind::trip_branch, branch, 0, Remedy::give_up, after_s});
    }
  }
  bool has_units = false;
  for (int unit = 0; unit < std::ssize(model.grid.units); ++unit) {
    if (is_off[model.grid.units[unit].bus_index] == 0 || !run.state().is_running(unit)) continue;
    added.push_back({EventKind::trip_unit, unit, 0, Remedy::give_up, after_s});
    has_units = true;
  }
  const Balance before(situation, orders);
  const std::size_t first_added = orders.size();
  for (const Order& order : added) add_order(orders, order);
  const Balance after(situation, orders);
  const bool are_unloaded = !has_units && after.certain_loss_mw() <= before.certain_loss_mw() &&
                            after.islands().size() == before.islands().size();
  for (Order& order : std::span(orders).subspan(first_added))
    order.remedy = are_unloaded ? Remedy::open_lines : Remedy::give_up;
  return orders;
}

}  // namespace

std::vector<Proposal> propose_for_voltage(const Situation& situation, const LookAhead& run, const Ending& ending,
                                          const Orders& orders) {
  const std::vector<Ending::VoltageExcess> excesses = voltages_to_mend(run, ending);
  if (excesses.empty()) return {};
  Proposal by_set_points{orders};
  Proposal by_breakers{orders, doubt_of_opening};
  Proposal by_both{orders};
  for (const double direction : {1.0, -1.0}) {
    std::vector<double> weights(run.system().network().size());
    double worst_pu = 0;
    double sum = 0;
    for (const auto [node, excess_pu] : excesses) {
      if (direction * excess_pu > 0) continue;
      weights[node] += direction * excess_pu * excess_pu;
      sum += excess_pu * excess_pu;
      worst_pu = std::max(worst_pu, std::abs(excess_pu));
    }
    if (sum == 0) continue;
    for (double& weight : weights) weight /= sum;
    std::optional<VoltageSensitivity> sensitivity = voltage_sensitivity(situation.model(), run.system(), weights);
    if (!sensitivity) continue;
    const VoltageMeasures measures(situation, run, std::move(*sensitivity));
    const double need_pu = worst_pu + aimed_room_pu;
    const auto switch_for = [&](double left_pu, Orders& all) {
      take_measures(measures.shedding(), take_measures(measures.unloaded_lines(all, left_pu), left_pu, all), all);
    };
    const double left_pu = take_measures(measures.voltage_set_points(), need_pu, by_set_points.orders);
    if (take_measures(measures.outputs(), left_pu, by_set_points.orders) > aimed_room_pu)
      by_set_points.doubt = doubt_of_falling_short;
    switch_for(take_measures(measures.voltage_set_points(), need_pu, by_both.orders), by_both.orders);
    switch_for(need_pu, by_breakers.orders);
  }
  return {std::move(by_set_points),
          std::move(by_both),
          std::move(by_breakers),
          {with_buses_cut_off(situation, run, ending, orders), doubt_of_cutting_off}};
}

}  // namespace gridsplit
