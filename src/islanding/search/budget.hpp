#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <limits>

#include "grid/stopwatch.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// Where a search ends. Work counts nodes visited: unlike time it repeats exactly, and unlike iterations it costs about
/// the same on every grid.
struct Limits {
  static constexpr std::int64_t none = std::numeric_limits<std::int64_t>::max() / 2;

  std::int64_t iterations = none;
  std::int64_t work = none;
  double seconds = unlimited;                              ///< On the stopwatch.
  std::array<const std::atomic<bool>*, 2> stop_signals{};  ///< Each may be null.
};

/// One search's spending, in stages.
class Budget {
 public:
  Budget(const Stopwatch& stopwatch, const Limits& limits) : stopwatch_(stopwatch), limits_(limits) { begin_stage(1); }

  /// From here, spent() and share_spent() speak of this share of what is left.
  void begin_stage(double share) {
    const auto part = [share](std::int64_t from, std::int64_t to) {
      return share == 1 ? to : from + static_cast<std::int64_t>(share * static_cast<double>(to - from));
    };
    start_ = {iterations_, work_, seconds()};
    end_ = {part(iterations_, limits_.iterations), part(work_, limits_.work),
            start_.seconds + share * (limits_.seconds - start_.seconds)};
    look_at_clock();
  }

  void count_iteration() { ++iterations_; }
  void count_work(std::int64_t work) {
    work_ += work;
    if (work_ >= next_look_) look_at_clock();
  }

  [[nodiscard]] bool spent() const { return iterations_ >= end_.iterations || work_ >= end_.work || time_share_ >= 1; }
  /// From 0 to 1, by whichever limit is nearest.
  [[nodiscard]] double share_spent() const {
    const auto share = [](std::int64_t done, std::int64_t all) {
      return static_cast<double>(done) / static_cast<double>(std::max<std::int64_t>(all, 1));
    };
    return std::max({share(iterations_ - start_.iterations, end_.iterations - start_.iterations),
                     share(work_ - start_.work, end_.work - start_.work), time_share_});
  }

  /// The work that the stage allows, as far as can be told at its start. It is at least 1, even once time is up.
  [[nodiscard]] double expected_work() const {
    const double work = std::min({static_cast<double>(end_.work - start_.work),
                                  usual_work_per_iteration * static_cast<double>(end_.iterations - start_.iterations),
                                  usual_work_per_second * (end_.seconds - start_.seconds)});
    return std::max(work, 1.0);
  }

  /// The caller chose how long to search, so only a proof may end it sooner.
  [[nodiscard]] bool is_prescribed() const { return limits_.work == Limits::none; }
  [[nodiscard]] std::int64_t iterations() const { return iterations_; }
  [[nodiscard]] double seconds() const { return stopwatch_.seconds(); }

 private:
  static constexpr std::int64_t work_between_looks = 1000;
  static constexpr double usual_work_per_iteration = 40;
  static constexpr double usual_work_per_second = 3e7;

  void look_at_clock() {
    next_look_ = work_ + work_between_looks;
    const double span_s = end_.seconds - start_.seconds;
    time_share_ = span_s > 0 ? (seconds() - start_.seconds) / span_s : 1;
    for (const std::atomic<bool>* stop : limits_.stop_signals) {
      if (stop != nullptr && stop->load()) time_share_ = 1;
    }
  }

  Stopwatch stopwatch_;
  Limits limits_;
  Limits start_;
  Limits end_;
  double time_share_ = 0;
  std::int64_t iterations_ = 0;
  std::int64_t work_ = 0;
  std::int64_t next_look_ = 0;
};

}  // namespace gridsplit
