#include "dynamics/engine/generator_batch.hpp"

#include <algorithm>
#include <numeric>
#include <typeindex>

namespace gridsplit {
namespace {

// A machine's voltage above this can only be an error that grows without bound.
constexpr double diverged_machine_voltage_pu = 100;
// The field voltage acts through the slow field winding, so a surprise in it counts for less.
constexpr double field_voltage_weight = 0.2;

// Numbers the models in the order in which they first appear, which is the same on every system.
class ModelNumbers {
 public:
  template <typename Model>
  std::ptrdiff_t of(const Model* model) {
    if (model == nullptr) return -1;
    if (std::ranges::count(seen_, std::type_index(typeid(*model))) == 0) seen_.emplace_back(typeid(*model));
    return std::ranges::find(seen_, std::type_index(typeid(*model))) - seen_.begin();
  }

 private:
  std::vector<std::type_index> seen_;
};

}  // namespace

GeneratorBatch::GeneratorBatch(const std::vector<Generator>& generators, std::span<const int> members)
    : machine_(generators[members.front()].machine) {
  for (int lane = 0; lane < lane_count; ++lane) {
    // Idle lanes hold the first machine, whose bus they never hear of.
    const bool is_idle = lane >= std::ssize(members);
    const Generator& generator = generators[members[is_idle ? 0 : lane]];
    generator.machine->store(machines_, lane);
    machines_.stators.set(lane, generator.initial().stator);
    machines_.start.set(lane, generator.initial().machine);
    now_.set(lane, generator.initial().signals);
    if (is_idle) {
      trip(lane);
    } else {
      running_.push_back({lane, generator.node, members[lane]});
    }
  }
  machines_.stage = machines_.end = machines_.start;
  middle_ = now_;
  for (const ModelKind kind : {ModelKind::governor, ModelKind::stabiliser, ModelKind::exciter}) {
    for (const Member& member : running_) add_controllers(generators[member.generator], kind, member.lane);
  }
}

void GeneratorBatch::add_controllers(const Generator& generator, ModelKind kind, int lane) {
  const std::shared_ptr<Controller>& controller = generator.controllers.at(static_cast<std::size_t>(kind));
  if (!controller) return;
  const auto found =
      std::ranges::find_if(controllers_, [&](const ControllerBatch& batch) { return batch.has_model_of(*controller); });
  (found != controllers_.end() ? *found : controllers_.emplace_back(controller, output_of(kind)))
      .add(*controller, lane);
}

int GeneratorBatch::lane_of(int generator) const {
  const auto member = std::ranges::find(running_, generator, &Member::generator);
  return member == running_.end() ? -1 : member->lane;
}

// The lane is still integrated, with an open stator and a rotor held at its speed.
void GeneratorBatch::trip(int lane) {
  machines_.stators.set(lane, {});
  std::erase_if(running_, [&](const Member& member) { return member.lane == lane; });
}

void GeneratorBatch::set_output(const Generator& generator, int lane, double output_mw) {
  Signals signals = now_[lane];
  signals.power_setpoint_change = output_mw / generator.base_mva - generator.initial().output_pu.real();
  if (generator.controller(ModelKind::governor) == nullptr)
    signals.mechanical_power = generator.initial().signals.mechanical_power + signals.power_setpoint_change;
  now_.set(lane, signals);
}

// The order is for the bus, and the exciter holds the machine's terminals, so the step-up transformer's drop is added.
// Without an exciter, the field voltage or a classical machine's internal voltage changes in proportion.
void GeneratorBatch::set_voltage(const Generator& generator, int lane, double vm_pu) {
  Signals signals = now_[lane];
  const double terminal_pu = generator.terminal_voltage_pu(vm_pu);
  const double ratio = terminal_pu / (generator.initial().signals.voltage + signals.voltage_setpoint_change);
  signals.voltage_setpoint_change = terminal_pu - generator.initial().signals.voltage;
  if (generator.machine->is_classical()) {
    MachineState state = machines_.start[lane];
    state.fluxes[0] *= ratio;
    machines_.start.set(lane, state);
    machines_.stage = machines_.end = machines_.start;
  } else if (generator.controller(ModelKind::exciter) == nullptr) {
    signals.field_voltage *= ratio;
  }
  now_.set(lane, signals);
}

void GeneratorBatch::settle_after_events() {
  machine_->finish_step(machines_, now_);
  for (ControllerBatch& batch : controllers_) batch.refresh(now_);
  before_ = now_;
}

// The controllers take half a step before the machines take theirs, and half after (Strang splitting). The signals at
// the middle are not known yet, so they are extrapolated from the last step. Held signals would reach the field half a
// step late, and a stabiliser's leads would magnify their jumps.
void GeneratorBatch::begin_step(double duration_s) {
  const double share = std::min(duration_s / 2 / last_step_s_, 1.0);  // A very short step tells little of the next.
  for_each_lane([this, share, half_s = duration_s / 2](int lane) {
    const Signals now = now_[lane];
    Signals middle = now.plus_change(before_[lane], now, share);
    // The speed's slope is known, and jumps at an event.
    middle.speed_deviation = now.speed_deviation + half_s * machines_.acceleration_per_s.lane[lane];
    middle_.set(lane, middle);
    before_.set(lane, now);
  });
  last_step_s_ = duration_s;
  for (ControllerBatch& batch : controllers_) batch.advance(now_, middle_, duration_s / 2);
}

std::int64_t GeneratorBatch::end_step(double duration_s) {
  machine_->finish_step(machines_, now_);
  std::int64_t controller_steps = 0;
  for (ControllerBatch& batch : controllers_) controller_steps += batch.advance(middle_, now_, duration_s / 2);
  for_each_lane([this](int lane) {
    const Signals now = now_[lane];
    const Signals expected = middle_[lane].plus_change(before_[lane], middle_[lane], 1);
    // The acceleration was found with the turbine's power at the step's start.
    machines_.acceleration_per_s.lane[lane] +=
        (now.mechanical_power - before_[lane].mechanical_power) * machines_.stators[lane].over_two_h_per_s;
    surprise_pu_.lane[lane] = std::abs(now.voltage - expected.voltage) +
                              std::abs(now.electrical_power - expected.electrical_power) +
                              std::abs(now.mechanical_power - expected.mechanical_power) +
                              std::abs(now.field_voltage - expected.field_voltage) * field_voltage_weight;
  });
  return controller_steps;
}

void GeneratorBatch::correct_rotor(int lane, double angle_rad, double speed_deviation) {
  MachineState state = machines_.start[lane];
  state.angle_rad += angle_rad;
  state.speed_deviation += speed_deviation;
  for (Lanes<MachineState>* states : {&machines_.start, &machines_.stage, &machines_.end}) states->set(lane, state);
  machines_.rotation.set(lane, unit_phasor(state.angle_rad));
}

bool GeneratorBatch::report_to(std::vector<Generator>& generators) const {
  bool is_bounded = true;
  for (const auto [lane, node, index] : running_) {
    const MachineState state = machines_.start[lane];
    generators[index].state = {state.angle_rad, state.speed_deviation, machines_.acceleration_per_s.lane[lane]};
    generators[index].norton_current_pu = machines_.norton[lane].to_complex();
    is_bounded = is_bounded && std::isfinite(state.speed_deviation) && now_[lane].voltage < diverged_machine_voltage_pu;
  }
  return is_bounded;
}

double GeneratorBatch::surprise_pu() const {
  double largest_pu = 0;
  for (const Member& member : running_) largest_pu = std::max(largest_pu, surprise_pu_.lane[member.lane]);
  return largest_pu;
}

// A batch takes the substeps of its fastest controller, so those of one model are sorted by their speed.
std::vector<GeneratorBatch> batch_generators(const std::vector<Generator>& generators) {
  ModelNumbers numbers;
  std::vector<std::pair<std::array<std::ptrdiff_t, 4>, double>> keys;
  for (const Generator& generator : generators) {
    const Controller* const exciter = generator.controller(ModelKind::exciter);
    keys.push_back({{numbers.of(generator.machine.get()), numbers.of(exciter),
                     numbers.of(generator.controller(ModelKind::governor)),
                     numbers.of(generator.controller(ModelKind::stabiliser))},
                    exciter != nullptr ? exciter->fastest_rate_per_s() : 0});
  }
  std::vector<int> order(generators.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](int index) { return generators[index].is_inverter; });
  std::ranges::stable_sort(order, {}, [&](int index) { return keys[index]; });
  std::vector<GeneratorBatch> batches;
  for (auto first = order.begin(); first != order.end();) {
    const auto last = std::find_if(first, first + std::min<std::ptrdiff_t>(lane_count, order.end() - first),
                                   [&](int index) { return keys[index].first[0] != keys[*first].first[0]; });
    batches.emplace_back(generators, std::span(first, last));
    first = last;
  }
  return batches;
}

}  // namespace gridsplit
