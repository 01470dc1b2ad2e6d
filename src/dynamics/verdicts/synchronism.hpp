#pragma once

#include <optional>
#include <vector>

#include "dynamics/engine/power_system.hpp"

namespace gridsplit {

/// The running machines of one connected part.
struct Pool {
  int part;
  std::vector<int> generators;

  /// Of its centre of inertia.
  [[nodiscard]] double slip(const std::vector<Generator>& all) const;
};

std::vector<Pool> find_pools(const PowerSystem& system);

/// Watches for rotor angles within one island to spread beyond 180 degrees.
class SynchronismWatch {
 public:
  explicit SynchronismWatch(const PowerSystem& system);

  /// After events.
  void regroup(double time_s);
  /// Judges from now on only, without the whole turns that machines have slipped so far.
  void forgive(double time_s);
  void look(double time_s);

  [[nodiscard]] const std::vector<Pool>& pools() const { return pools_; }
  [[nodiscard]] std::optional<double> lost_s() const { return lost_s_; }
  /// When an island that held this machine first lost step.
  [[nodiscard]] std::optional<double> lost_s(int generator) const { return lost_by_generator_s_[generator]; }

 private:
  [[nodiscard]] double spread_rad(const Pool& pool) const;

  const PowerSystem& system_;
  std::vector<Pool> pools_;
  std::vector<double> forgiven_rad_;
  std::vector<double> last_spread_rad_;
  double last_look_s_ = 0;
  std::optional<double> lost_s_;
  std::vector<std::optional<double>> lost_by_generator_s_;
};

}  // namespace gridsplit
