#pragma once

#include <memory>

#include "defence/remedies/situation.hpp"

namespace gridsplit {

/// One remedy, and what its look-ahead has shown so far. That runs through the first swings only, and to the end when
/// the remedy's turn comes again. Costs and priorities are shares of the grid's load, and the least is best.
class Trial {
 public:
  /// No remedy with this cost is worth ordering.
  static constexpr double hopeless_cost = 1;

  /// What a turn leaves for the search.
  struct Findings {
    std::vector<Proposal> repairs;
    std::vector<Proposal> savings;
    double work_s = 0;
    bool has_new_orders = false;  ///< They have been completed, and need weigh().
  };

  /// `parent` is the trial that it repairs, if any. A saving cheapens a remedy that works, and gets no repairs.
  Trial(const Situation& situation, Proposal proposal, const Trial* parent, bool is_saving);

  /// Estimates the loss from the islands' balance, which gives the first priority.
  void weigh();
  /// Takes over a look-ahead that has run without orders.
  Findings adopt(LookAhead run);
  /// Takes a turn, which ends early if the run loses more than given. Trials may do so side by side.
  Findings advance(double work_s, double most_lost_mw);
  /// Frees the look-ahead's memory. A further turn starts it afresh.
  void release() { run_.reset(); }
  /// Says that a full simulation has not borne it out.
  void disprove();

  [[nodiscard]] const Orders& orders() const { return orders_; }
  [[nodiscard]] bool has_all_orders() const { return !complete_; }
  [[nodiscard]] const LookAhead* run() const { return run_.get(); }
  [[nodiscard]] bool has_begun() const { return until_s_ > 0; }
  [[nodiscard]] bool has_slipped() const { return has_slipped_; }
  /// Its look-ahead has reached the end, and the grid is saved.
  [[nodiscard]] bool is_saved() const { return is_saved_; }
  /// Unlimited when there is nothing more to do.
  [[nodiscard]] double priority() const { return priority_; }
  /// The load and then the generation lost, and then the breakers, with a penalty for all that is amiss or unknown.
  [[nodiscard]] double cost() const { return cost_; }
  /// The load that it loses at the least.
  [[nodiscard]] double lost_mw() const { return lost_mw_; }
  /// Whether it cannot cost less than a trial that saves the grid, or is expected to lose far more.
  [[nodiscard]] bool is_outdone_by(const Trial& saved) const;

 private:
  [[nodiscard]] double cost_of(double lost_mw) const;
  [[nodiscard]] double likely_loss_mw() const;
  Findings judge(LookAhead::Stop stop);
  Findings judge_slip();
  Findings judge_ending();

  const Situation& situation_;
  const DefenceModel& model_;
  Orders orders_;
  std::function<bool(Orders&)> complete_;
  std::unique_ptr<LookAhead> run_;
  double priority_ = unlimited;
  double cost_ = hopeless_cost;
  double doubt_;
  double doubt_of_repairs_;
  double shortfall_;  // Its parent's, until it has one of its own.
  double lost_mw_ = 0;
  double expected_loss_mw_ = 0;
  double lost_generation_mw_ = 0;
  double until_s_ = 0;  // Where its turn ends.
  bool is_saving_;
  bool is_saved_ = false;
  bool has_slipped_ = false;
  bool is_narrow_escape_ = false;
  bool has_been_calm_ = false;
  bool has_frequency_repairs_ = false;
};

}  // namespace gridsplit
