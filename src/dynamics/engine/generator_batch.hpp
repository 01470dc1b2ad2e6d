#pragma once

#include <span>
#include <vector>

#include "dynamics/engine/controller_batch.hpp"
#include "dynamics/engine/generator.hpp"

namespace gridsplit {

/// Generators with one model of machine, which are integrated together, one in each lane.
///
/// A step is begin_step(), then each stage of the Runge-Kutta method, and then end_step(). The network is solved for
/// the Norton currents after each stage, and read_voltages() takes its solution.
class GeneratorBatch {
 public:
  /// `members` are indices in `generators`, which have started.
  GeneratorBatch(const std::vector<Generator>& generators, std::span<const int> members);

  /// The lane of a generator, or -1.
  [[nodiscard]] int lane_of(int generator) const;
  // These carry out events. Call the next two around the network's solution that follows them.
  void trip(int lane);
  void set_output(const Generator& generator, int lane, double output_mw);
  void set_voltage(const Generator& generator, int lane, double vm_pu);
  void update_norton_currents() { take_stage({}); }
  void settle_after_events();

  void begin_step(double duration_s);
  void take_stage(Stage stage) { machine_->take_stage(machines_, middle_, stage); }
  /// Returns how many steps the controllers took in its second half.
  std::int64_t end_step(double duration_s);
  /// Moves a rotor between two steps.
  void correct_rotor(int lane, double angle_rad, double speed_deviation);

  void add_norton_currents(std::span<Complex> by_node) const {
    for (const Member& member : running_) by_node[member.node] += machines_.norton[member.lane].to_complex();
  }
  void read_voltages(std::span<const Complex> by_node) {
    for (const Member& member : running_) machines_.voltage.set(member.lane, to_phasor(by_node[member.node]));
  }
  /// Sets the running generators' `state` and `norton_current_pu`. Returns false if one has grown without bound.
  bool report_to(std::vector<Generator>& generators) const;
  /// The most by which a signal missed its extrapolation over the last step, in per unit.
  [[nodiscard]] double surprise_pu() const;

 private:
  struct Member {
    int lane;
    int node;
    int generator;
  };

  void add_controllers(const Generator& generator, ModelKind kind, int lane);

  MachineLanes machines_;
  Lanes<Signals> now_;
  Lanes<Signals> before_;  // At the start of the present or the last step.
  Lanes<Signals> middle_;
  LaneRow surprise_pu_;
  std::shared_ptr<const Machine> machine_;
  std::vector<ControllerBatch> controllers_;  // Each comes after those whose outputs it reads.
  std::vector<Member> running_;
  double last_step_s_ = unlimited;
};

/// Batches in which the generators have, as far as possible, the same controllers too.
std::vector<GeneratorBatch> batch_generators(const std::vector<Generator>& generators);

}  // namespace gridsplit
