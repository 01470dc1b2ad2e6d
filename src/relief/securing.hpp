#pragma once

#include <vector>

#include "gridsplit/secure.hpp"
#include "relief/split_grid.hpp"

namespace gridsplit {

/// Secures any number of cuts of one grid with the same outages.
class Securing {
 public:
  /// Throws InputError for a faulty option.
  Securing(const Grid& grid, const std::vector<TrippedBranch>& outages, const SecureOptions& options);

  /// Fills in Plan::secure of a valid plan of this grid, and returns the MW shed, weighted by priority. Where that
  /// would plainly be more than `most_shed_mw`, it may give up, and returns nothing.
  std::optional<double> secure(Plan& plan, double most_shed_mw = unlimited) const;

  /// Keeps the voltages this far inside a band, or inside their value before the split where that lies beyond it.
  void leave_voltage_room(double low_pu, double high_pu, double room_pu);

  /// No unit goes down by more than this share of its output, so that a surplus is taken from all.
  void spread_reductions(double most_share);

 private:
  [[nodiscard]] Security judge(const Plan& plan, const Grid& before, const Grid& after) const;

  SecureOptions options_;
  std::vector<double> priorities_;
  StartingPoint start_;
};

}  // namespace gridsplit
