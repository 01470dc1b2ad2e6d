#include "defence/hindsight.hpp"

#include <algorithm>

#include "defence/remedies/plans.hpp"
#include "defence/remedies/search.hpp"

namespace gridsplit {
namespace {

constexpr int search_width = 4;
// The work of a round, in a look-ahead's nominal seconds. It grows with a grid of more buses than these.
constexpr double round_work_s = 0.25;
constexpr double buses_per_round = 200;
// While nothing saves the grid, the search goes on for this many rounds.
constexpr int most_rounds = 12;
// Where the online decision is all that saves it, or the best remedy is fragile, for this many.
constexpr int most_rounds_once_saved = 3;
constexpr double most_work_s = 10;
// The clock is read after this share of a round.
constexpr int parts_of_round = 5;
// A look-ahead is less exact than a simulation, so a remedy that it approves may fail.
constexpr int checks_per_round = 2;

class Hindsight {
 public:
  Hindsight(const DefenceModel& model, const Simulator& at_rest, double decided_s, const Stopwatch& stopwatch,
            ClosedLoop& loop)
      : model_(model),
        stopwatch_(stopwatch),
        loop_(loop),
        decided_s_(decided_s),
        split_s_(as_saved(decided_s + model.options.delay_s)),
        before_split_(at_rest) {
    before_split_.run_before(std::max(decided_s, saved_resolution));
  }

  int run() {
    const LookAhead start(model_, before_split_.state(), before_split_.now_s(), before_split_.until_s());
    LookAhead without = start;
    without.run({});
    RemedySearch search({start, split_s_}, std::move(without), search_width, model_.options.threads);
    if (loop_.with) search.propose(orders_of(model_.grid, loop_.with->plan, loop_.with->remedies));
    const double work_s = round_work_s * std::max(static_cast<double>(model_.grid.buses.size()) / buses_per_round, 1.0);
    bool has_more = true;
    for (int round = 1; has_more && has_time(); ++round) {
      for (int part = 0; part < parts_of_round && has_more && has_time(); ++part)
        has_more = search.work_until(search.work_done_s() + work_s / parts_of_round);
      const bool is_last = round == most_rounds || search.work_done_s() > most_work_s;
      has_more = check_best(search, is_last || !has_more) || has_more;
      if (is_last || (!model_.options.time_limit_s && is_good_enough(round, search))) break;
    }
    return search.trials_begun();
  }

 private:
  [[nodiscard]] bool has_time() const {
    return !model_.is_interrupted() && stopwatch_.seconds() < model_.options.time_limit_s.value_or(unlimited);
  }

  [[nodiscard]] const Outcome& best() const {
    return loop_.with && is_better(*loop_.with, loop_.without) ? *loop_.with : loop_.without;
  }

  [[nodiscard]] bool is_good_enough(int round, const RemedySearch& search) const {
    const Outcome& outcome = best();
    const bool is_sound = search.has_saved() && (!outcome.plan.secure || outcome.is_sound);
    return outcome.run.saved && (is_sound || round >= most_rounds_once_saved);
  }

  // Simulates the best remedies in full. Returns whether one that the search relied on has failed.
  bool check_best(RemedySearch& search, bool takes_unsaved) {
    bool has_disproved = search.without().is_saved() && !loop_.without.run.saved;
    if (has_disproved) search.disprove(search.without());
    int checks = 0;
    for (const Trial* const trial : search.better_trials()) {
      const bool may_be_better = best().run.saved
                                     ? trial->is_saved() && trial->lost_mw() <= best().run.lost_mw + same_loss_mw
                                     : trial->is_saved() || takes_unsaved;
      if (!may_be_better || std::ranges::count(checked_, trial) > 0) continue;
      if (checks++ == checks_per_round || model_.is_interrupted() || check(search.situation(), *trial)) break;
      has_disproved = has_disproved || trial->is_saved();
      search.disprove(*trial);
    }
    return has_disproved;
  }

  // Keeps the outcome if it is the best so far. Returns whether it saves the grid.
  bool check(const Situation& situation, const Trial& trial) {
    checked_.push_back(&trial);
    Outcome outcome{decided_s_, split_s_, plan_of(situation, trial.orders()), remedies_of(trial.orders())};
    Simulator simulator = before_split_;
    simulator.add_plan(outcome.plan, split_s_);
    finish_outcome(model_, std::move(simulator), outcome);
    const bool is_saved = outcome.run.saved;
    if (!outcome.run.interrupted && (!loop_.with || is_better(outcome, *loop_.with))) loop_.with = std::move(outcome);
    return is_saved;
  }

  const DefenceModel& model_;
  const Stopwatch& stopwatch_;
  ClosedLoop& loop_;
  double decided_s_;
  double split_s_;
  Simulator before_split_;
  std::vector<const Trial*> checked_;
};

}  // namespace

int improve_in_hindsight(const DefenceModel& model, const Simulator& at_rest, double decided_s,
                         const Stopwatch& stopwatch, ClosedLoop& loop) {
  return Hindsight(model, at_rest, decided_s, stopwatch, loop).run();
}

}  // namespace gridsplit
