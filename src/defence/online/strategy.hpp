#pragma once

#include <string>

#include "defence/online/tracker.hpp"
#include "defence/remedies/search.hpp"

namespace gridsplit {

/// Says when to look ahead, when to search for a remedy, and when to order it. It thinks in turns of a fixed amount of
/// work, far enough apart to keep pace with the frames. All its times are the tracker's.
class Strategy {
 public:
  Strategy(const DefenceModel& model, Tracker& tracker);

  /// Call it after each frame, with what Tracker::follow() said.
  std::optional<Decision> respond(bool is_sudden);

  [[nodiscard]] std::optional<double> detected_s() const { return detected_s_; }
  [[nodiscard]] bool explains_frames() const { return explains_frames_; }
  [[nodiscard]] int plans_tried() const { return plans_tried_ + (search_ ? search_->trials_begun() : 0); }

 private:
  // From a disturbance until the time at which its outcome is judged.
  struct Episode {
    double start_s = 0;
    double end_s = -unlimited;
    double pause_s = 0;           // Until the next look, if this one changes nothing.
    int fruitless_searches = 0;   // In a row.
    bool has_warning = false;     // The last look showed trouble.
    bool is_defending = false;    // It is certain that the grid does not ride this out.
    std::vector<Orders> untried;  // What the last fruitless search did not get to.
  };

  // Of the search under way.
  struct Thinking {
    std::string reason;
    double answer_s = 0;
    double work_s = 0;  // What it has been granted.
    bool is_urgent = false;
  };

  [[nodiscard]] double now_s() const { return tracker_.now_s(); }
  [[nodiscard]] bool is_due(double time_s) const { return now_s() >= time_s - 2 * saved_resolution; }
  [[nodiscard]] bool is_quiet() const { return now_s() > episode_.end_s && !outlook_ && !search_; }
  [[nodiscard]] bool have_speeds_changed() const;
  void note_disturbance();
  void take_turn(double work_s);
  [[nodiscard]] double bearable_loss_mw() const;
  [[nodiscard]] std::optional<LookAhead> present();
  void judge_outlook(LookAhead::Stop stop);
  void judge_slip(double lead_s, bool had_warning);
  void pause();
  void begin_search(std::string reason, double lead_s);
  void end_search();
  std::optional<Decision> answer();
  Decision order(const Trial& trial);

  const DefenceModel& model_;
  Tracker& tracker_;
  double turn_s_;
  Episode episode_;
  std::optional<LookAhead> outlook_;  // Without further orders.
  std::optional<RemedySearch> search_;
  Thinking thinking_;
  Orders ordered_;
  std::vector<double> last_speeds_;  // At the last look.
  std::optional<double> detected_s_;
  double next_turn_s_ = 0;
  double free_s_ = 0;  // When the last turn is over.
  double last_split_s_ = 0;
  int plans_tried_ = 0;
  bool explains_frames_ = false;
};

}  // namespace gridsplit
