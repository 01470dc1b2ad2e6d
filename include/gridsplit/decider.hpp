#pragma once

#include <complex>
#include <memory>

#include "gridsplit/defence.hpp"

namespace gridsplit {

enum class BreakerState : std::uint8_t { unknown, closed, open };

/// What the PMUs measured at one instant. A list is empty, or has one entry for each of Grid::buses, Grid::units or
/// Grid::branches. NaN is a value that is missing. All phasors share one reference that turns at the nominal frequency.
struct PmuFrame {
  double time_s = 0;
  std::vector<std::complex<double>> voltages_pu;       ///< By bus.
  std::vector<double> frequencies_hz;                  ///< By bus.
  std::vector<std::complex<double>> unit_currents_pu;  ///< Into the bus, on Grid::base_mva.
  std::vector<BreakerState> unit_breakers;
  std::vector<BreakerState> branch_breakers;
};

/// Orders to carry out.
struct Decision {
  double time_s = 0;   ///< Of the frame that it answers.
  std::string reason;  ///< What would happen without it.
  std::vector<Remedy> remedies;
  Plan plan;                  ///< Its split is the options' delay after `time_s`.
  std::vector<Event> orders;  ///< The same as events, each at the time when it should take effect.
};

/// Decides from measurements alone, frame by frame. It keeps its own model in step with them, and runs that model
/// ahead to see whether the grid needs a remedy and which is cheapest. The same frames give the same decisions.
class Decider {
 public:
  /// The grid must be at its model's operating point when the frames begin. Throws InputError for faulty data or
  /// options, and for a grid whose power flow has no solution.
  Decider(Grid grid, const Dynamics& dynamics, const DefenceOptions& options = {});
  Decider(Decider&& other) noexcept;
  Decider& operator=(Decider&& other) noexcept;
  ~Decider();

  /// Takes the next frame. Frames may be lost, and one that is no later than the last is ignored. Throws InputError for
  /// a time that is no number, or a list of the wrong length.
  [[nodiscard]] std::optional<Decision> observe(const PmuFrame& frame);

  /// When it first foresaw a slip or other trouble, whether or not it then left that to the relays.
  [[nodiscard]] std::optional<double> detected_s() const;
  /// How many remedies it has tried on its model.
  [[nodiscard]] int plans_tried() const;
  /// Whether its model matched the measurements when it last checked, which is within a few seconds. It orders nothing
  /// while they differ: during a fault, and if data are missing or wrong.
  [[nodiscard]] bool explains_frames() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace gridsplit
