#include "defence/remedies/trial.hpp"

#include <algorithm>

#include "defence/remedies/balance.hpp"
#include "defence/remedies/proposals.hpp"

namespace gridsplit {
namespace {

// These three only break ties. A remedy is fragile if machines still slip after it, or nearly trip for their speed: how
// that ends hangs on small errors.
constexpr double cost_of_fragility = 2e-5;
constexpr double cost_per_generation_share = 1e-5;
constexpr double cost_per_breaker = 1e-11;
// A remedy whose look-ahead has been calm for this long is likely to keep step, but may fail in other ways.
constexpr double least_calm_s = 1.2;
constexpr double first_part_s = 2.5;
constexpr double cost_of_unknown_end = 0.01;
// Of a shortage that relays have not answered by then, this share is still expected.
constexpr double unseen_loss_share = 0.3;
// A later decision may yet mend a final voltage or frequency, and less easily a late slip.
constexpr double cost_of_failing = 0.04;
constexpr double cost_of_late_slip = 0.2;

// Each further repair of a remedy is less likely to succeed than a fresh start, and the more so if the last one has
// left most of the shortfall.
constexpr double doubt_per_repair = 0.003;
constexpr double doubt_per_shortfall = 0.05;
constexpr double doubt_of_stalling = 0.008;
constexpr double stalled_shortfall_share = 0.7;
constexpr double doubt_of_leaving_slips_to_relays = 0.03;
// An island's balance is rough, so a remedy is dropped unseen only if it is expected to lose this much more.
constexpr double outdone_loss_factor = 1.5;
constexpr double outdone_loss_share = 0.01;
// What a turn costs besides its simulation.
constexpr double turn_work_s = 50e-6;

}  // namespace

Trial::Trial(const Situation& situation, Proposal proposal, const Trial* parent, bool is_saving)
    : situation_(situation),
      model_(situation.model()),
      orders_(std::move(proposal.orders)),
      complete_(std::move(proposal.complete)),
      doubt_(proposal.doubt + (parent != nullptr ? parent->doubt_of_repairs_ : 0)),
      doubt_of_repairs_(doubt_per_repair + (parent != nullptr ? parent->doubt_of_repairs_ : 0)),
      shortfall_(parent != nullptr ? parent->shortfall_ : unlimited),
      is_saving_(is_saving) {}

void Trial::weigh() {
  const Balance balance(situation_, orders_);
  lost_mw_ = balance.certain_loss_mw();
  expected_loss_mw_ = balance.expected_loss_mw();
  lost_generation_mw_ = situation_.start.state().lost_generation_mw(model_.flow);
  for (const int unit : targets_of(orders_, EventKind::trip_unit)) {
    if (situation_.start.state().is_running(unit)) lost_generation_mw_ += std::max(model_.flow.unit_mw[unit], 0.0);
  }
  const bool is_barred = balance.darkens_protected_load() || lost_mw_ >= model_.most_lost_mw();
  priority_ = is_barred ? unlimited : (is_saving_ ? lost_mw_ : expected_loss_mw_) / model_.load_mw + doubt_;
}

double Trial::cost_of(double lost_mw) const {
  return (lost_mw + cost_per_generation_share * lost_generation_mw_) / model_.load_mw +
         cost_per_breaker * count_breakers(orders_) +
         ((has_slipped_ || is_narrow_escape_) && !orders_.empty() ? cost_of_fragility : 0);
}

double Trial::likely_loss_mw() const {
  return lost_mw_ + unseen_loss_share * std::max(expected_loss_mw_ - lost_mw_, 0.0);
}

bool Trial::is_outdone_by(const Trial& saved) const {
  const bool is_unpromising =
      !has_begun() && !is_saving_ &&
      expected_loss_mw_ > outdone_loss_factor * saved.lost_mw_ + outdone_loss_share * model_.load_mw;
  return is_unpromising || cost_of(lost_mw_) >= saved.cost_;
}

void Trial::disprove() {
  if (std::exchange(is_saved_, false)) cost_ += cost_of_failing;
}

Trial::Findings Trial::adopt(LookAhead run) {
  weigh();
  run_ = std::make_unique<LookAhead>(std::move(run));
  until_s_ = run_->now_s();
  return judge(run_->slip() ? LookAhead::Stop::slips : LookAhead::Stop::reached);
}

Trial::Findings Trial::advance(double work_s, double most_lost_mw) {
  if (complete_) {
    priority_ = unlimited;
    return {.work_s = cut_work_s(model_.grid), .has_new_orders = std::exchange(complete_, nullptr)(orders_)};
  }
  const double before_s = run_ ? run_->work_s() : -copy_work_s(model_.grid);
  if (!run_) {
    run_ = std::make_unique<LookAhead>(situation_.start);
    run_->add_orders(events_of(model_.grid, orders_, situation_.split_s));
    run_->ignore_slips_until(situation_.split_s);
    until_s_ = std::max(until_s_, situation_.split_s + first_part_s);
  }
  Findings findings = judge(run_->run({until_s_, work_s, most_lost_mw}));
  findings.work_s += turn_work_s + run_->work_s() - before_s;
  return findings;
}

Trial::Findings Trial::judge(LookAhead::Stop stop) {
  lost_mw_ = std::max(lost_mw_, run_->system().lost_mw());
  lost_generation_mw_ = std::max(lost_generation_mw_, run_->state().lost_generation_mw(model_.flow));
  if (stop == LookAhead::Stop::slips) return judge_slip();
  if (run_->has_ended()) return judge_ending();
  has_been_calm_ = has_been_calm_ || run_->calm_for_s() >= least_calm_s;
  const bool loses_too_much = lost_mw_ >= model_.most_lost_mw();
  if (has_been_calm_ || loses_too_much)
    cost_ = cost_of(likely_loss_mw()) + cost_of_unknown_end +
            (loses_too_much ? cost_of_failing + shortfall_of_lost_load : 0);
  Findings findings;
  if (stop == LookAhead::Stop::out_of_work) return findings;
  if (!is_saving_ && !has_frequency_repairs_ && !run_->relay_actions().empty()) {
    findings.repairs = propose_for_frequency(situation_, *run_, {}, orders_);
    has_frequency_repairs_ = !findings.repairs.empty();
  }
  until_s_ = unlimited;
  priority_ = (is_saving_ ? lost_mw_ : likely_loss_mw()) / model_.load_mw;
  return findings;
}

// The run may go on, since relays may trip what slips.
Trial::Findings Trial::judge_slip() {
  const double held_s = run_->slip()->time_s - situation_.split_s;
  cost_ = held_s > first_part_s && !has_slipped_ ? cost_of(likely_loss_mw()) + cost_of_late_slip * (1 + 1 / held_s)
                                                 : hopeless_cost;
  has_been_calm_ = false;
  until_s_ = run_->now_s() + first_part_s;
  if (std::exchange(has_slipped_, true) || is_saving_) {
    priority_ = is_saving_ ? unlimited : priority_ + doubt_per_repair;
    return {};
  }
  Orders by_relays = orders_;
  for (const Order& trip : tripping_of_runaways(*run_)) add_order(by_relays, trip);
  const double expected_share = Balance(situation_, by_relays).expected_loss_mw() / model_.load_mw;
  // Nothing is to be ordered where the relays do as well, so the run without orders comes early.
  priority_ =
      orders_.empty() ? unseen_loss_share * expected_share : expected_share + doubt_ + doubt_of_leaving_slips_to_relays;
  return {.repairs = propose_for_slip(situation_, *run_, orders_)};
}

Trial::Findings Trial::judge_ending() {
  const Ending ending = run_->ending();
  priority_ = unlimited;
  is_saved_ = ending.shortfall == 0;
  is_narrow_escape_ = ending.is_narrow_escape;
  cost_ = cost_of(lost_mw_) + (is_saved_ ? 0 : cost_of_failing + ending.shortfall);
  Findings findings;
  if (is_saved_) findings.savings = propose_savings(situation_, orders_);
  if (is_saving_ || run_->system().has_diverged()) return findings;
  // To keep step counts for more than how many repairs that took.
  const bool has_stalled = ending.shortfall > stalled_shortfall_share * std::exchange(shortfall_, ending.shortfall);
  doubt_of_repairs_ = (has_stalled ? doubt_of_repairs_ + doubt_of_stalling : doubt_of_repairs_ / 2) +
                      doubt_per_shortfall * ending.shortfall;
  findings.repairs = propose_for_frequency(situation_, *run_, ending, orders_);
  std::vector<Proposal> for_voltage = propose_for_voltage(situation_, *run_, ending, orders_);
  if (!for_voltage.empty()) findings.work_s = sensitivity_work_s(model_.grid);
  std::ranges::move(for_voltage, std::back_inserter(findings.repairs));
  return findings;
}

}  // namespace gridsplit
