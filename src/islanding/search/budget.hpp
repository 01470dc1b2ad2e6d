#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <limits>

#include "grid/stopwatch.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// The limits at which a search ends. Work counts nodes visited: unlike time it repeats exactly, and unlike iterations
/// it costs about the same on every grid.
struct BudgetLimits {
  static constexpr std::int64_t none = std::numeric_limits<std::int64_t>::max() / 2;

  std::int64_t iterations = none;
  std::int64_t work = none;
  double seconds = unlimited;                              ///< On the stopwatch.
  std::array<const std::atomic<bool>*, 2> stop_signals{};  ///< Each may be null.
};

/// Counts one search's iterations, work and time against its limits. A search may divide its budget into stages.
class Budget {
 public:
  Budget(const Stopwatch& stopwatch, const BudgetLimits& limits) : stopwatch_(stopwatch), limits_(limits) {
    begin_stage(1);
  }

  /// Starts a stage that may use this share of what is left, and no more than `max_work`. spent() and share_spent()
  /// refer to the current stage.
  void begin_stage(double share, std::int64_t max_work = BudgetLimits::none) {
    const auto part = [share](std::int64_t from, std::int64_t to) {
      return share == 1 ? to : from + static_cast<std::int64_t>(share * static_cast<double>(to - from));
    };
    start_ = {iterations_, work_, seconds()};
    end_ = {part(iterations_, limits_.iterations), std::min(part(work_, limits_.work), work_ + max_work),
            start_.seconds + share * (limits_.seconds - start_.seconds)};
    check_clock();
  }

  void count_iteration() { ++iterations_; }
  void count_work(std::int64_t work) {
    work_ += work;
    if (work_ >= next_clock_check_) check_clock();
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

  /// Whether the user chose how long to search, in which case only a proof may end it sooner.
  [[nodiscard]] bool is_set_by_user() const {
    return limits_.iterations != BudgetLimits::none || limits_.seconds != unlimited;
  }
  [[nodiscard]] std::int64_t iterations() const { return iterations_; }
  [[nodiscard]] std::int64_t work() const { return work_; }
  [[nodiscard]] double seconds() const { return stopwatch_.seconds(); }

 private:
  // Reading the clock is slow, but reading it seldom overruns the time limit.
  static constexpr std::int64_t work_between_clock_checks = 1000;
  // Rough rates of exchange between the limits. They only size the stages, and end no search.
  static constexpr double usual_work_per_iteration = 40;
  static constexpr double usual_work_per_second = 3e7;

  void check_clock() {
    next_clock_check_ = work_ + work_between_clock_checks;
    const double span_s = end_.seconds - start_.seconds;
    time_share_ = span_s > 0 ? (seconds() - start_.seconds) / span_s : 1;
    for (const std::atomic<bool>* stop : limits_.stop_signals) {
      if (stop != nullptr && stop->load()) time_share_ = 1;
    }
  }

  Stopwatch stopwatch_;
  BudgetLimits limits_;
  BudgetLimits start_;
  BudgetLimits end_;
  double time_share_ = 0;
  std::int64_t iterations_ = 0;
  std::int64_t work_ = 0;
  std::int64_t next_clock_check_ = 0;
};

}  // namespace gridsplit
