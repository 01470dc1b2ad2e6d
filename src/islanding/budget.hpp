#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <limits>

#include "gridsplit/islanding.hpp"

namespace gridsplit {

/// The stopping rules. Work counts nodes visited: unlike time it repeats exactly, and unlike iterations it costs about
/// the same on every grid.
class Budget {
 public:
  explicit Budget(const SolveOptions& options) : options_(options) {}

  /// Starts the search proper. The defaults count only where the options set no limit.
  void begin(std::int64_t default_iterations, std::int64_t default_work) {
    const bool has_limit = options_.iterations || options_.time_limit_s;
    max_iterations_ = options_.iterations.value_or(has_limit ? no_limit : default_iterations);
    max_work_ = has_limit ? no_limit : default_work;
    begun_s_ = seconds();
    look_at_clock();
  }

  void count_iteration() { ++iterations_; }
  void count_work(std::int64_t work) {
    work_ += work;
    if (work_ >= next_look_) look_at_clock();
  }

  [[nodiscard]] bool spent() const { return iterations_ >= max_iterations_ || work_ >= max_work_ || time_share_ >= 1; }
  /// From 0 to 1, by whichever limit is nearest.
  [[nodiscard]] double share_spent() const {
    return std::max({static_cast<double>(iterations_) / static_cast<double>(max_iterations_),
                     static_cast<double>(work_) / static_cast<double>(max_work_), time_share_});
  }

  [[nodiscard]] std::int64_t iterations() const { return iterations_; }
  [[nodiscard]] bool interrupted() const { return options_.interrupt != nullptr && options_.interrupt->load(); }
  [[nodiscard]] double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  static constexpr std::int64_t no_limit = std::numeric_limits<std::int64_t>::max();

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::int64_t work_between_looks = 2000;

  void look_at_clock() {
    next_look_ = work_ + work_between_looks;
    if (options_.time_limit_s) {
      // Besides the preparation, a fifth as much again is set aside for verifying the plan.
      const double span_s = *options_.time_limit_s - 1.2 * begun_s_;
      time_share_ = span_s > 0 ? (seconds() - begun_s_) / span_s : 1;
    }
    if (interrupted()) time_share_ = 1;
  }

  const SolveOptions& options_;
  Clock::time_point start_ = Clock::now();
  double begun_s_ = 0;
  double time_share_ = 0;
  std::int64_t iterations_ = 0;
  std::int64_t work_ = 0;
  std::int64_t next_look_ = 0;
  std::int64_t max_iterations_ = no_limit;
  std::int64_t max_work_ = no_limit;
};

}  // namespace gridsplit
