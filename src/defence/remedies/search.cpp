#include "defence/remedies/search.hpp"

#include <algorithm>
#include <future>

#include "defence/remedies/proposals.hpp"

namespace gridsplit {
namespace {

constexpr double doubt_of_given_remedy = -0.02;
// A look-ahead takes some megabytes on a large grid.
constexpr std::size_t most_runs_kept = 24;

}  // namespace

RemedySearch::RemedySearch(Situation situation, LookAhead without, int width, int threads)
    : situation_(std::move(situation)), width_(width), threads_(threads), seen_{Orders()} {
  situation_.lagging_buses = lagging_buses_of(without);
  Trial& first = trials_.emplace_back(situation_, Proposal(), nullptr, false);
  collect(first, first.adopt(std::move(without)));
}

void RemedySearch::propose(Orders orders) { add({std::move(orders), doubt_of_given_remedy}, nullptr, false); }

void RemedySearch::add(Proposal proposal, const Trial* parent, bool is_saving) {
  enqueue_new(trials_.emplace_back(situation_, std::move(proposal), parent, is_saving));
}

void RemedySearch::enqueue_new(Trial& trial) {
  if (trial.has_all_orders()) {
    Orders sorted = trial.orders();
    std::ranges::sort(sorted);
    if (!situation_.permits(sorted) || !seen_.insert(std::move(sorted)).second) return;
  }
  trial.weigh();
  work_done_s_ += proposal_work_s(situation_.model().grid);
  if (trial.priority() < unlimited) waiting_.emplace(trial.priority(), &trial);
}

void RemedySearch::disprove(const Trial& trial) {
  cheapest_saved_ = nullptr;
  for (Trial& each : trials_) {
    if (&each == &trial) each.disprove();
    if (each.is_saved() && (!has_saved() || each.cost() < cheapest_saved_->cost())) cheapest_saved_ = &each;
  }
  for (Trial* const aside : std::exchange(set_aside_, {})) waiting_.emplace(aside->priority(), aside);
}

bool RemedySearch::work_until(double work_s) {
  while (work_done_s_ < work_s && !situation_.model().is_interrupted()) {
    const std::vector<Trial*> next = take_next();
    if (next.empty()) return false;
    std::vector<Trial::Findings> findings = advance(next, (work_s - work_done_s_) / static_cast<double>(next.size()));
    for (std::size_t place = 0; place < next.size(); ++place) collect(*next[place], std::move(findings[place]));
    limit_memory();
  }
  return true;
}

std::vector<Trial*> RemedySearch::take_next() {
  std::vector<Trial*> next;
  while (!waiting_.empty() && std::ssize(next) < width_) {
    Trial* const trial = waiting_.extract(waiting_.begin()).mapped();
    (has_saved() && trial->is_outdone_by(*cheapest_saved_) ? set_aside_ : next).push_back(trial);
  }
  return next;
}

std::vector<Trial::Findings> RemedySearch::advance(const std::vector<Trial*>& trials, double work_s) const {
  const double most_lost_mw = has_saved() ? cheapest_saved_->lost_mw() + same_loss_mw : unlimited;
  std::vector<Trial::Findings> findings(trials.size());
  std::atomic<std::size_t> taken = 0;
  const auto advance_some = [&] {
    for (std::size_t place = taken++; place < trials.size(); place = taken++)
      findings[place] = trials[place]->advance(work_s, most_lost_mw);
  };
  std::vector<std::future<void>> others;
  while (std::ssize(others) + 1 < std::min<std::ptrdiff_t>(threads_, std::ssize(trials)))
    others.push_back(std::async(std::launch::async, advance_some));
  advance_some();
  for (std::future<void>& other : others) other.get();
  return findings;
}

void RemedySearch::collect(Trial& trial, Trial::Findings findings) {
  work_done_s_ += findings.work_s;
  if (findings.has_new_orders) {
    enqueue_new(trial);
  } else if (trial.priority() < unlimited) {
    // Ahead of its equals, since its look-ahead is under way.
    waiting_.emplace_hint(waiting_.lower_bound(trial.priority()), trial.priority(), &trial);
  }
  if (trial.run() != nullptr && &trial != &without() && std::ranges::count(with_runs_, &trial) == 0)
    with_runs_.push_back(&trial);
  if (trial.is_saved() && (!has_saved() || trial.cost() < cheapest_saved_->cost())) {
    cheapest_saved_ = &trial;
    for (Proposal& saving : findings.savings) add(std::move(saving), nullptr, true);
  }
  for (Proposal& repair : findings.repairs) add(std::move(repair), &trial, false);
}

// Keeps the look-aheads of the trials that may be ordered, or whose turn comes soon.
void RemedySearch::limit_memory() {
  if (with_runs_.size() <= most_runs_kept) return;
  std::ranges::stable_sort(with_runs_, {}, &Trial::cost);
  std::ranges::stable_sort(with_runs_.begin() + most_runs_kept / 4, with_runs_.end(), {}, &Trial::priority);
  for (; with_runs_.size() > most_runs_kept; with_runs_.pop_back()) with_runs_.back()->release();
}

std::vector<const Trial*> RemedySearch::better_trials() const {
  std::vector<const Trial*> better;
  for (const Trial& trial : trials_) {
    const bool is_outdone = has_saved() && !trial.is_saved() && trial.is_outdone_by(*cheapest_saved_);
    if (trial.cost() < std::min(without().cost(), Trial::hopeless_cost) && !is_outdone) better.push_back(&trial);
  }
  std::ranges::stable_sort(better, {}, &Trial::cost);
  return better;
}

std::vector<Orders> RemedySearch::untried(std::size_t most) const {
  std::vector<Orders> orders;
  for (const auto& [priority, trial] : waiting_) {
    if (orders.size() < most && trial->has_all_orders() && !trial->has_slipped() && trial != &without())
      orders.push_back(trial->orders());
  }
  return orders;
}

int RemedySearch::trials_begun() const {
  return static_cast<int>(std::ranges::count_if(trials_, &Trial::has_begun)) - 1;
}

}  // namespace gridsplit
