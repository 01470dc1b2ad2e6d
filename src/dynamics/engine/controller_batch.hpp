#pragma once

#include <cstdint>
#include <memory>

#include "dynamics/models/controller.hpp"

namespace gridsplit {

/// The controllers of one model among the generators of a batch. Each is in its generator's lane.
class ControllerBatch {
 public:
  /// `output` is the signal that they give. The first fills every lane, so that idle lanes have valid data too.
  ControllerBatch(std::shared_ptr<const Controller> first, double Signals::*output);

  [[nodiscard]] bool has_model_of(const Controller& controller) const;
  void add(const Controller& controller, int lane);

  /// Updates the states' rates and the output, after the signals have jumped.
  void refresh(Lanes<Signals>& signals);
  /// Integrates while the signals change evenly, in as many steps as the fastest loop needs. The output goes into `to`.
  /// Returns how many steps that was.
  std::int64_t advance(const Lanes<Signals>& from, Lanes<Signals>& to, double duration_s);

 private:
  void write_output(Lanes<Signals>& signals) const;

  ControllerLanes lanes_;
  LaneRow is_used_;
  std::shared_ptr<const Controller> model_;
  double Signals::*output_;
  double fastest_rate_per_s_ = 0;
};

}  // namespace gridsplit
