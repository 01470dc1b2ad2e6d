#include "dynamics/engine/controller_batch.hpp"

#include <typeinfo>

namespace gridsplit {

ControllerBatch::ControllerBatch(std::shared_ptr<const Controller> first, double Signals::*output)
    : model_(std::move(first)), output_(output) {
  for (int lane = 0; lane < lane_count; ++lane) model_->store(lanes_, lane);
}

bool ControllerBatch::has_model_of(const Controller& controller) const {
  const Controller& own = *model_;
  return typeid(own) == typeid(controller);
}

void ControllerBatch::add(const Controller& controller, int lane) {
  controller.store(lanes_, lane);
  is_used_.lane[lane] = 1;
  fastest_rate_per_s_ = std::max(fastest_rate_per_s_, controller.fastest_rate_per_s());
}

void ControllerBatch::refresh(Lanes<Signals>& signals) {
  model_->step(lanes_, signals, signals, 0, 0);
  write_output(signals);
}

// The steps are at most half as long as those at which Heun's method would become unstable.
std::int64_t ControllerBatch::advance(const Lanes<Signals>& from, Lanes<Signals>& to, double duration_s) {
  const auto steps = 1 + static_cast<std::int64_t>(duration_s * fastest_rate_per_s_);
  const double step_share = 1 / static_cast<double>(steps);
  for (std::int64_t step = 1; step <= steps; ++step) {
    const double share = static_cast<double>(step) * step_share;
    model_->step(lanes_, from, to, share, step_share * duration_s);
    model_->step(lanes_, from, to, share, 0);
  }
  write_output(to);
  return steps;
}

void ControllerBatch::write_output(Lanes<Signals>& signals) const {
  for_each_lane([this, &row = signals.row(output_)](int lane) {
    const double output = lanes_.output.lane[lane];
    const double other = row.lane[lane];
    row.lane[lane] = is_used_.lane[lane] != 0 ? output : other;
  });
}

}  // namespace gridsplit
