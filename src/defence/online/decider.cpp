#include "gridsplit/decider.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "defence/final_limits.hpp"
#include "defence/online/tracker.hpp"
#include "defence/options.hpp"
#include "defence/remedies/plans.hpp"
#include "defence/remedies/search.hpp"
#include "dynamics/simulator.hpp"
#include "dynamics/verdicts/saved.hpp"

namespace gridsplit {
namespace {

// The decider thinks in turns, and only follows the frames between them, so that it keeps pace. A turn of this length
// is part of the options' delay. A larger grid's turn is longer in proportion, and its orders wait for the rest.
constexpr double shortest_turn_s = 0.05;
constexpr double buses_per_shortest_turn = 500;
constexpr double work_share_of_turn = 0.5;

// A model that misses the measurements by more than this knows too little: a fault is still on, or data are bad.
constexpr double largest_misfit_pu = 0.15;
// The nearer a slip, the less it depends on small errors. A later one must be foreseen twice running, and a much later
// one can wait.
constexpr double certain_slip_s = 1.2;
constexpr double pressing_slip_s = 4;
// A grid that keeps step gets orders only once the first swings are over, and if it misses its bands by more than the
// look-ahead's margins.
constexpr double first_swing_s = 1;
constexpr double sure_shortfall = 0.008;
// Orders must gain this share of the load, or else save generation.
constexpr double least_further_loss_share = 0.001;

// Trouble that is further off leaves time for more turns.
constexpr double thinking_share_of_lead = 0.25;
constexpr double longest_thinking_s = 0.6;
// The pauses between looks double up to this while nothing changes.
constexpr double longest_pause_s = 3;
constexpr double shortest_horizon_s = 4;
// A change of a machine's speed by this much is a disturbance, though no voltage has jumped.
constexpr double stirring_speed_pu = 0.003;

SimulationOptions endless(const DefenceOptions& options) {
  SimulationOptions simulation = simulation_of(options);
  simulation.until_s = unlimited;
  return simulation;
}

SimulationStart start_at_rest(const Grid& grid, const Dynamics& dynamics, const DefenceOptions& options) {
  check_options(options);
  SimulationStart start = prepare_simulation(grid, dynamics, {}, simulation_of(options));
  if (!start.flow.converged) throw InputError("there is no power flow to start from: " + start.flow.reason);
  return start;
}

template <typename Value>
void check_length(const std::vector<Value>& list, const char* name, std::size_t length, const char* element) {
  if (!list.empty() && list.size() != length)
    throw InputError(fmt::format("a frame has {} {}, but the grid has {} {}", list.size(), name, length, element));
}

}  // namespace

class Decider::Implementation {
 public:
  Implementation(Grid grid, const Dynamics& dynamics, const DefenceOptions& options)
      : Implementation(std::move(grid), start_at_rest(grid, dynamics, options), options) {}

  std::optional<Decision> observe(const PmuFrame& frame) {
    check(frame);
    const double time_s = frame.time_s - origin_s_.value_or(frame.time_s);
    if (origin_s_ && time_s <= tracker_.now_s() + time_tolerance_s) return std::nullopt;
    origin_s_ = origin_s_.value_or(frame.time_s);
    const bool is_sudden = tracker_.follow(frame, time_s);
    if (is_sudden || (!is_busy() && is_stirred())) note_disturbance(is_sudden);
    if (time_s >= next_turn_s_ - time_tolerance_s) take_turn();
    return search_ && time_s >= answer_s_ - time_tolerance_s ? answer() : std::nullopt;
  }

  std::optional<double> detected_s;
  int plans_tried = 0;

 private:
  Implementation(Grid&& grid, SimulationStart start, const DefenceOptions& options)
      : grid_(std::move(grid)),
        at_rest_(grid_, PowerSystem(grid_, start.flow, std::move(start.fleet), start.result.nominal_frequency_hz), {},
                 endless(options), start.result),
        model_(grid_, std::move(start.flow), at_rest_.system(), start.result.nominal_frequency_hz, options),
        tracker_(model_, at_rest_),
        turn_s_(shortest_turn_s * std::max(static_cast<double>(grid_.buses.size()) / buses_per_shortest_turn, 1.0)),
        seen_speeds_(at_rest_.system().generators().size()) {}

  void check(const PmuFrame& frame) const {
    if (!std::isfinite(frame.time_s)) throw InputError("a frame's time is no number");
    check_length(frame.voltages_pu, "voltages", grid_.buses.size(), "buses");
    check_length(frame.frequencies_hz, "frequencies", grid_.buses.size(), "buses");
    check_length(frame.unit_currents_pu, "currents", grid_.units.size(), "units");
    check_length(frame.unit_breakers, "breakers of units", grid_.units.size(), "units");
    check_length(frame.branch_breakers, "breakers of branches", grid_.branches.size(), "branches");
  }

  [[nodiscard]] double now_s() const { return tracker_.now_s(); }
  [[nodiscard]] bool is_busy() const { return outlook_ || search_; }

  [[nodiscard]] bool is_stirred() const {
    auto seen = seen_speeds_.begin();
    return now_s() > end_s_ && std::ranges::any_of(tracker_.system().generators(), [&](const Generator& generator) {
             return std::abs(generator.state.speed_deviation - *seen++) > stirring_speed_pu && generator.is_running;
           });
  }

  // What has been worked out is stale, unless it is about to be ordered.
  void note_disturbance(bool is_sudden) {
    if (now_s() > end_s_) {
      disturbed_s_ = now_s();
      end_s_ = now_s() + checked_run_s;
      is_defending_ = false;
    }
    if (is_sudden && !(search_ && is_urgent_)) {
      outlook_.reset();
      drop_search();
    }
    pause_s_ = turn_s_;
    if (!search_) next_turn_s_ = std::min(next_turn_s_, std::max(now_s(), free_s_));
  }

  void take_turn() {
    double work_s = work_share_of_turn * turn_s_;
    next_turn_s_ = now_s() + turn_s_;
    if (!is_busy() && !begin_outlook(work_s)) return;
    free_s_ = next_turn_s_;
    if (outlook_) continue_outlook(work_s);
    if (search_ && !search_->work(work_s)) next_turn_s_ = unlimited;
  }

  [[nodiscard]] std::optional<LookAhead> present(double& work_s) const {
    Tracker::Estimate estimate = tracker_.estimate();
    work_s -= LookAhead::work_of_s(estimate.state.system()) - LookAhead::work_of_s(tracker_.system());
    if (!(estimate.misfit_pu <= largest_misfit_pu)) return std::nullopt;
    LookAhead start(model_, std::move(estimate.state), now_s(), std::max(end_s_, now_s() + shortest_horizon_s));
    start.ignore_slips_until(last_split_s_);
    return start;
  }

  bool begin_outlook(double& work_s) {
    std::ranges::transform(tracker_.system().generators(), seen_speeds_.begin(),
                           [](const Generator& generator) { return generator.state.speed_deviation; });
    if (now_s() > end_s_) next_turn_s_ = unlimited;
    if (now_s() > end_s_) return false;
    if (std::optional<LookAhead> start = present(work_s)) outlook_.emplace(std::move(*start));
    return outlook_.has_value();
  }

  // Runs the model ahead without further orders, and begins a search if that shows trouble.
  void continue_outlook(double& work_s) {
    const double before_s = outlook_->work_s();
    const double bearable_mw =
        is_defending_ ? tracker_.system().lost_mw() + least_further_loss_share * model_.load_mw : unlimited;
    const LookAhead::Stop stop = outlook_->run({.work_s = work_s, .lost_mw = bearable_mw});
    work_s -= outlook_->work_s() - before_s;
    if (stop == LookAhead::Stop::out_of_work) return;
    const bool had_warning = std::exchange(has_warning_, true);
    if (stop == LookAhead::Stop::slips) {
      const double lead_s = outlook_->slip()->time_s - now_s();
      if (lead_s <= certain_slip_s || (had_warning && lead_s <= pressing_slip_s)) {
        is_defending_ = true;
        begin_search(fmt::format("machines would fall out of step within {:.2f} s", std::max(lead_s, 0.0) + 0.005),
                     lead_s - certain_slip_s, work_s);
      } else {
        next_turn_s_ = std::max(next_turn_s_, now_s() + (lead_s - pressing_slip_s) / 2);
      }
    } else if (stop == LookAhead::Stop::loses_too_much) {
      begin_search("relays would shed load", outlook_->now_s() - now_s(), work_s);
    } else if (Ending ending = outlook_->ending(); ending.shortfall <= (is_defending_ ? 0 : sure_shortfall)) {
      has_warning_ = false;
      pause();
    } else if (is_defending_ || (had_warning && now_s() > disturbed_s_ + first_swing_s)) {
      begin_search(std::move(ending.reason), end_s_ - now_s(), work_s);
    } else {
      pause();
    }
    outlook_.reset();
  }

  void pause() {
    next_turn_s_ = now_s() + pause_s_;
    pause_s_ = std::min(3 * pause_s_, longest_pause_s);
  }

  void begin_search(std::string reason, double lead_s, double& work_s) {
    std::optional<LookAhead> start = present(work_s);
    if (!start) return;
    detected_s = detected_s.value_or(*origin_s_ + now_s());
    reason_ = std::move(reason);
    const double further_turns = std::max<double>(
        std::floor(std::min(thinking_share_of_lead * (lead_s - model_.options.delay_s), longest_thinking_s) / turn_s_),
        fruitless_turns_);
    is_urgent_ = further_turns == 0;
    answer_s_ = now_s() + further_turns * turn_s_ + turn_s_ - shortest_turn_s;
    search_.emplace(Situation{std::move(*start), as_saved(answer_s_ + model_.options.delay_s), ordered_},
                    std::move(*outlook_));
  }

  void drop_search() {
    if (search_) plans_tried += search_->trials_begun();
    search_.reset();
  }

  std::optional<Decision> answer() {
    const std::vector<const Trial*> trials = search_->better_trials();
    std::optional<Decision> decision;
    if (!trials.empty()) decision = order(*trials.front());
    const bool is_settled = decision || search_->without().cost < 0.2;
    fruitless_turns_ = is_settled ? 0 : std::min(2 * fruitless_turns_ + 1, 3);
    if (decision) pause_s_ = turn_s_;
    if (!decision && search_->without().is_saved) pause_s_ = std::max(pause_s_, 1.0);
    drop_search();
    pause();
    return decision;
  }

  Decision order(const Trial& trial) {
    last_split_s_ = as_saved(now_s() + model_.options.delay_s);
    Decision decision{*origin_s_ + now_s(), reason_, remedies_of(trial.orders),
                      plan_of(search_->situation(), trial.orders), events_of(grid_, trial.orders, last_split_s_)};
    judge_final_limits(grid_, model_.flow, trial.run->system(), decision.plan);
    tracker_.expect(decision.orders);
    for (Event& event : decision.orders) event.time_s += *origin_s_;
    ordered_.insert(ordered_.end(), trial.orders.begin(), trial.orders.end());
    return decision;
  }

  Grid grid_;
  ProtectedSystem at_rest_;
  DefenceModel model_;
  Tracker tracker_;
  double turn_s_;
  std::optional<double> origin_s_;  // The first frame's time. All other times count from it.
  std::vector<double> seen_speeds_;
  std::optional<LookAhead> outlook_;
  std::optional<RemedySearch> search_;
  std::string reason_;
  Orders ordered_;
  double disturbed_s_ = 0;
  double end_s_ = -unlimited;  // Until when the disturbance is watched.
  double next_turn_s_ = unlimited;
  double free_s_ = 0;  // When the last turn is over.
  double pause_s_ = 0;
  double answer_s_ = 0;
  double last_split_s_ = 0;
  int fruitless_turns_ = 0;
  bool has_warning_ = false;   // The last look showed trouble.
  bool is_defending_ = false;  // A slip has been foreseen in this disturbance.
  bool is_urgent_ = false;
};

Decider::Decider(Grid grid, const Dynamics& dynamics, const DefenceOptions& options)
    : implementation_(std::make_unique<Implementation>(std::move(grid), dynamics, options)) {}
Decider::Decider(Decider&& other) noexcept = default;
Decider& Decider::operator=(Decider&& other) noexcept = default;
Decider::~Decider() = default;

std::optional<Decision> Decider::observe(const PmuFrame& frame) { return implementation_->observe(frame); }
std::optional<double> Decider::detected_s() const { return implementation_->detected_s; }
int Decider::plans_tried() const { return implementation_->plans_tried; }

}  // namespace gridsplit
