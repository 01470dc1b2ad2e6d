#pragma once

#include <memory>
#include <set>

#include "defence/remedies/situation.hpp"

namespace gridsplit {

/// Orders, and what their look-ahead has shown so far.
struct Trial {
  Orders orders;
  std::unique_ptr<LookAhead> run;
  /// The share of the load that they lose, with a penalty for all that is amiss or still unknown. The least is best.
  double cost = unlimited;
  bool is_saved = false;  ///< The look-ahead has reached its end, and the grid is saved.
};

/// Looks for the cheapest remedy, best first. It starts from the run without orders. Where a look-ahead goes wrong, it
/// proposes orders against that, and where one succeeds, cheaper ones. Each remedy is first run through the first
/// swings only, and to the end when its turn comes again.
class RemedySearch {
 public:
  /// `without` has run from the situation's start, without orders, as far as it has shown trouble. `width` remedies are
  /// tried at a time, and the result depends on that, but not on the number of threads.
  RemedySearch(Situation situation, LookAhead without, int width = 1, int threads = 1);
  RemedySearch(const RemedySearch&) = delete;
  RemedySearch& operator=(const RemedySearch&) = delete;
  ~RemedySearch();

  void propose(Orders orders);
  /// Says that a full simulation has not borne a trial out. What was dropped for being dearer gets its turn again.
  void disprove(const Trial& trial);
  /// Goes on for about this much work. Returns false when nothing is left to try.
  bool work(double work_s);

  [[nodiscard]] const Situation& situation() const { return situation_; }
  [[nodiscard]] const Trial& without() const;
  /// The trials that beat the one without orders, from the best.
  [[nodiscard]] std::vector<const Trial*> better_trials() const;
  [[nodiscard]] bool has_saved() const { return least_saved_cost_ < unlimited; }
  [[nodiscard]] int trials_begun() const { return trials_begun_; }
  [[nodiscard]] double work_done_s() const { return work_done_s_; }

 private:
  struct Node;

  void add(Proposal proposal, const Node* parent, bool is_saving);
  void enqueue(Node& node);
  [[nodiscard]] std::vector<Node*> take_next();
  void advance(Node& node, double work_s) const;
  void judge(Node& node, LookAhead::Stop stop) const;
  void judge_slip(Node& node) const;
  void judge_ending(Node& node) const;
  [[nodiscard]] double cost_of(const Trial& trial, double lost_mw) const;
  void collect(Node& node);
  void find_least_saved();
  [[nodiscard]] bool is_outdone(const Node& node) const;

  Situation situation_;
  int width_;
  int threads_;
  std::vector<std::unique_ptr<Node>> nodes_;  // The first has no orders.
  std::set<Orders> seen_;
  double least_saved_cost_ = unlimited;
  double least_saved_loss_mw_ = unlimited;
  double work_done_s_ = 0;
  int trials_begun_ = 0;
};

}  // namespace gridsplit
