#pragma once

#include <string>
#include <vector>

#include "defence/look_ahead/model.hpp"

namespace gridsplit {

/// To lose a fifth of the load is worse than to miss a band, but better than a blackout.
inline constexpr double shortfall_of_lost_load = 0.25;

/// A machine that has been off speed for this long is so near its trip that a small error decides.
inline constexpr double narrow_escape_s = 0.3;

/// How a look-ahead ends, by the rules of the verdict `saved`. Its bands are a little narrower, as it is less exact.
struct Ending {
  struct IslandSpeed {
    int island;  ///< As DynamicNetwork::island_of() gives it.
    double deviation;
  };

  struct VoltageExcess {
    int node;
    double excess_pu;  ///< Negative below the band.
  };

  std::vector<IslandSpeed> off_speed;  ///< The islands whose frequency is outside its band.
  std::vector<VoltageExcess> off_voltage;
  /// How far it is from being saved: 0 if it is, and 1 if there is no hope. A band missed by 0.01 pu counts as 0.01.
  double shortfall = 0;
  std::string reason;
  /// It fails by more than the margins, in whichever phase of a lasting swing it ends.
  bool surely_fails = false;
  bool is_narrow_escape = false;
};

/// Keeps what that judgement needs of a run that has no curves.
class EndingWatch {
 public:
  EndingWatch(const PowerSystem& system, double end_s);

  /// Call it after each step.
  void observe(const PowerSystem& system, double step_s, double now_s);
  [[nodiscard]] Ending judge(const DefenceModel& model, const PowerSystem& system) const;

 private:
  struct Speed {
    double outside_band_s = 0;
    double final_sum = 0;  // The deviation's integral over the last second.
  };

  void judge_speeds(const DefenceModel& model, const PowerSystem& system, Ending& ending) const;
  void judge_voltages(const DefenceModel& model, const DynamicNetwork& network, Ending& ending) const;

  double end_s_;
  double final_s_ = 0;
  double next_voltages_s_;
  std::vector<Speed> speeds_;        // By generator.
  std::vector<Bounds> voltages_pu_;  // By node, the extremes near the end.
};

}  // namespace gridsplit
