#pragma once

#include <deque>
#include <map>
#include <set>

#include "defence/remedies/trial.hpp"

namespace gridsplit {

/// Looks for the cheapest remedy, best first. It starts from the run without orders. Where a look-ahead goes wrong it
/// proposes orders against that, and where one succeeds, cheaper ones.
class RemedySearch {
 public:
  /// `without` has run from the situation's start, without orders, as far as it has shown trouble. `width` remedies are
  /// tried at a time: the result depends on that, but not on the number of threads.
  RemedySearch(Situation situation, LookAhead without, int width = 1, int threads = 1);
  RemedySearch(const RemedySearch&) = delete;
  RemedySearch& operator=(const RemedySearch&) = delete;
  ~RemedySearch() = default;

  /// Gives orders from elsewhere an early turn.
  void propose(Orders orders);
  /// Says that a full simulation has not borne a trial out. What was set aside for being dearer gets its turn again.
  void disprove(const Trial& trial);
  /// Goes on until it has done about this much work in all. Returns false when nothing is left to try.
  bool work_until(double work_s);

  [[nodiscard]] const Situation& situation() const { return situation_; }
  [[nodiscard]] const Trial& without() const { return trials_.front(); }
  /// The trials that beat the one without orders, from the best.
  [[nodiscard]] std::vector<const Trial*> better_trials() const;
  /// The remedies whose turns would have come next.
  [[nodiscard]] std::vector<Orders> untried(std::size_t most) const;
  [[nodiscard]] bool has_saved() const { return cheapest_saved_ != nullptr; }
  [[nodiscard]] int trials_begun() const;
  [[nodiscard]] double work_done_s() const { return work_done_s_; }

 private:
  void add(Proposal proposal, const Trial* parent, bool is_saving);
  void enqueue_new(Trial& trial);
  [[nodiscard]] std::vector<Trial*> take_next();
  [[nodiscard]] std::vector<Trial::Findings> advance(const std::vector<Trial*>& trials, double work_s) const;
  void collect(Trial& trial, Trial::Findings findings);
  void limit_memory();

  Situation situation_;
  int width_;
  int threads_;
  std::deque<Trial> trials_;  // The first has no orders.
  std::multimap<double, Trial*> waiting_;
  std::vector<Trial*> set_aside_;
  std::vector<Trial*> with_runs_;
  std::set<Orders> seen_;
  const Trial* cheapest_saved_ = nullptr;
  double work_done_s_ = 0;
};

}  // namespace gridsplit
