#include "defence/online/strategy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "defence/final_limits.hpp"
#include "defence/remedies/plans.hpp"
#include "dynamics/verdicts/saved.hpp"

namespace gridsplit {
namespace {

// A turn of this length is part of the options' delay. A larger grid's turn is longer in proportion, and its orders
// wait for the rest of it. The work leaves room for a computer that is busy or slow.
constexpr double shortest_turn_s = 0.05;
constexpr double buses_per_shortest_turn = 500;
constexpr double work_share_of_turn = 0.42;

// A model that misses the measurements by more than this knows too little: a fault is still on, or data are bad.
constexpr double largest_misfit_pu = 0.15;
constexpr double quiet_check_pause_s = 1;
// A change of a machine's speed by this much is a disturbance, though no voltage has jumped.
constexpr double disturbing_speed_pu = 0.003;

// The nearer a slip, the less it depends on small errors. A later one must be foreseen twice running, and a much later
// one can wait.
constexpr double certain_slip_s = 1.2;
constexpr double pressing_slip_s = 4;
// A grid that keeps step gets orders for its final voltage or frequency only once the first swing is over.
constexpr double first_swing_s = 1;
// Once the grid is being defended, relays that would shed this share of the load start a search too.
constexpr double least_further_loss_share = 0.001;

// Trouble that is further off leaves time for more turns, and a search that follows fruitless ones takes more.
constexpr double thinking_share_of_lead = 0.25;
constexpr double longest_thinking_s = 0.6;
constexpr int most_turns_for_retry = 3;
constexpr std::size_t untried_remedies_kept = 3;
// While nothing changes, the pauses between looks grow.
constexpr double pause_factor = 3;
constexpr double longest_pause_s = 3;
constexpr double pause_when_relays_cope_s = 1;
constexpr double shortest_horizon_s = 4;
// An order that takes effect later than this after the disturbance could not be judged by any look-ahead.
constexpr double latest_order_s = checked_run_s;

double estimate_work_s(const Grid& grid) { return copy_work_s(grid) + factorisation_work_s(grid); }

}  // namespace

Strategy::Strategy(const DefenceModel& model, Tracker& tracker)
    : model_(model),
      tracker_(tracker),
      turn_s_(shortest_turn_s * std::max(static_cast<double>(model.grid.buses.size()) / buses_per_shortest_turn, 1.0)),
      last_speeds_(tracker.system().generators().size()) {}

std::optional<Decision> Strategy::respond(bool is_sudden) {
  // What has been worked out is stale, unless it is about to be ordered.
  if (is_sudden && !(search_ && thinking_.is_urgent)) {
    outlook_.reset();
    end_search();
  }
  if (is_sudden || (is_quiet() && have_speeds_changed())) note_disturbance();
  if (is_due(next_turn_s_))
    take_turn(work_share_of_turn * turn_s_ - (is_sudden ? Tracker::runs_per_jump * estimate_work_s(model_.grid) : 0));
  return search_ && is_due(thinking_.answer_s) ? answer() : std::nullopt;
}

bool Strategy::have_speeds_changed() const {
  auto last = last_speeds_.begin();
  return std::ranges::any_of(tracker_.system().generators(), [&](const Generator& generator) {
    return std::abs(generator.state.speed_deviation - *last++) > disturbing_speed_pu;
  });
}

void Strategy::note_disturbance() {
  if (is_quiet()) episode_ = {now_s(), now_s() + checked_run_s};
  episode_.pause_s = turn_s_;
  if (!search_) next_turn_s_ = std::min(next_turn_s_, free_s_);
}

void Strategy::take_turn(double work_s) {
  next_turn_s_ = now_s() + turn_s_;
  if (!outlook_ && !search_) {
    std::optional<LookAhead> start = present();
    if (is_quiet()) next_turn_s_ = now_s() + quiet_check_pause_s;
    if (is_quiet() || !start) return;
    std::ranges::transform(tracker_.system().generators(), last_speeds_.begin(),
                           [](const Generator& generator) { return generator.state.speed_deviation; });
    outlook_.emplace(std::move(*start));
    if (!episode_.is_defending) outlook_->take_care_for(certain_slip_s);
    work_s -= estimate_work_s(model_.grid);
  }
  free_s_ = next_turn_s_;
  if (outlook_) {
    const double before_s = outlook_->work_s();
    const LookAhead::Stop stop = outlook_->run({.work_s = work_s, .lost_mw = bearable_loss_mw()});
    if (stop == LookAhead::Stop::out_of_work) return;
    work_s -= outlook_->work_s() - before_s + estimate_work_s(model_.grid);
    judge_outlook(stop);
    outlook_.reset();
  }
  if (search_ && !search_->work_until(thinking_.work_s += work_s)) next_turn_s_ = unlimited;
}

double Strategy::bearable_loss_mw() const {
  if (!episode_.is_defending) return model_.most_lost_mw();
  double lost_mw = tracker_.system().lost_mw() + least_further_loss_share * model_.load_mw;
  for (const Event& event : tracker_.schedule()) lost_mw += event.kind == EventKind::shed_load ? event.mw : 0;
  return lost_mw;
}

std::optional<LookAhead> Strategy::present() {
  Tracker::Estimate estimate = tracker_.estimate();
  explains_frames_ = estimate.misfit_pu <= largest_misfit_pu;
  if (!explains_frames_) return std::nullopt;
  LookAhead start(model_, std::move(estimate.state), now_s(), std::max(episode_.end_s, now_s() + shortest_horizon_s));
  start.ignore_slips_until(last_split_s_);
  return start;
}

void Strategy::judge_outlook(LookAhead::Stop stop) {
  const bool had_warning = std::exchange(episode_.has_warning, true);
  if (stop == LookAhead::Stop::slips) return judge_slip(outlook_->slip()->time_s - now_s(), had_warning);
  if (stop == LookAhead::Stop::loses_too_much) {
    // Relays that take a fifth of the load have begun long before.
    const bool was_defending = std::exchange(episode_.is_defending, true);
    return begin_search("relays would drop load", was_defending ? outlook_->now_s() - now_s() : 0);
  }
  Ending ending = outlook_->ending();
  episode_.has_warning = episode_.is_defending ? ending.shortfall > 0 : ending.surely_fails;
  if (!episode_.has_warning) return pause();
  // Once relays have tripped units, it may be too late.
  const auto first_trip = std::ranges::find(outlook_->relay_actions(), EventKind::trip_unit, &Event::kind);
  const bool has_trip = first_trip != outlook_->relay_actions().end();
  if (episode_.is_defending || has_trip || (had_warning && is_due(episode_.start_s + first_swing_s)))
    return begin_search(std::move(ending.reason), (has_trip ? first_trip->time_s : episode_.end_s) - now_s());
  pause();
}

void Strategy::judge_slip(double lead_s, bool had_warning) {
  if (lead_s > (had_warning ? pressing_slip_s : certain_slip_s)) {
    next_turn_s_ = std::max(next_turn_s_, now_s() + (lead_s - pressing_slip_s) / 2);
    return;
  }
  episode_.is_defending = true;
  begin_search(
      lead_s > 0 ? fmt::format("machines would fall out of step in {:.2f} s", lead_s) : "machines are out of step",
      lead_s - certain_slip_s);
}

void Strategy::pause() {
  next_turn_s_ = now_s() + episode_.pause_s;
  episode_.pause_s = std::min(pause_factor * episode_.pause_s, longest_pause_s);
}

void Strategy::begin_search(std::string reason, double lead_s) {
  detected_s_ = detected_s_.value_or(now_s());
  if (now_s() + model_.options.delay_s > episode_.start_s + latest_order_s) return pause();
  std::optional<LookAhead> start = present();
  if (!start) return;
  const double spare_s = std::min(thinking_share_of_lead * (lead_s - model_.options.delay_s), longest_thinking_s);
  const double further_turns =
      std::max<double>(std::floor(spare_s / turn_s_), std::min(episode_.fruitless_searches, most_turns_for_retry));
  thinking_ = {.reason = std::move(reason),
               .answer_s = now_s() + (further_turns + 1) * turn_s_ - shortest_turn_s,
               .is_urgent = further_turns == 0};
  search_.emplace(Situation{std::move(*start), as_saved(thinking_.answer_s + model_.options.delay_s), ordered_},
                  std::move(*outlook_));
  for (Orders& orders : std::exchange(episode_.untried, {})) search_->propose(std::move(orders));
}

void Strategy::end_search() {
  plans_tried_ = plans_tried();
  search_.reset();
}

std::optional<Decision> Strategy::answer() {
  const std::vector<const Trial*> trials = search_->better_trials();
  const auto best = std::ranges::find_if(trials, &Trial::run);
  std::optional<Decision> decision;
  if (best != trials.end()) {
    decision = order(**best);
    episode_.fruitless_searches = 0;
    episode_.pause_s = turn_s_;
  } else if (search_->without().is_saved()) {
    episode_.pause_s = std::max(episode_.pause_s, pause_when_relays_cope_s);
  } else if (search_->without().cost() >= Trial::hopeless_cost) {
    episode_.untried = search_->untried(untried_remedies_kept);
    if (++episode_.fruitless_searches < most_turns_for_retry) episode_.pause_s = turn_s_;
  }
  end_search();
  pause();
  return decision;
}

Decision Strategy::order(const Trial& trial) {
  last_split_s_ = as_saved(now_s() + model_.options.delay_s);
  Decision decision{now_s(), thinking_.reason, remedies_of(trial.orders()),
                    plan_of(search_->situation(), trial.orders()),
                    events_of(model_.grid, trial.orders(), last_split_s_)};
  judge_final_limits(model_.grid, model_.flow, trial.run()->system(), decision.plan);
  tracker_.expect(decision.orders);
  ordered_.insert(ordered_.end(), trial.orders().begin(), trial.orders().end());
  return decision;
}

}  // namespace gridsplit
