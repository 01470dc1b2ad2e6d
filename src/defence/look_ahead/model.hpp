#pragma once

#include <vector>

#include "dynamics/protected_system.hpp"
#include "gridsplit/defence.hpp"

namespace gridsplit {

/// Sums of the same loads may differ by their rounding.
inline constexpr double same_loss_mw = 0.01;

/// The options of every run of a defence: no plan, and the typical relays unless others are named.
SimulationOptions simulation_of(const DefenceOptions& options);

/// What a defence knows of a grid before anything happens. It does not change, so threads may share it.
struct DefenceModel {
  struct Neighbour {
    BusIndex bus;
    int branch;
  };

  /// How a unit can help to balance an island.
  struct Regulation {
    Bounds set_point_mw{};       ///< What may be ordered.
    double most_mw = 0;          ///< What its governor can reach.
    double mw_per_pu_speed = 0;  ///< Roughly, by its governor and its damping.
    bool holds_voltage = false;
  };

  /// The system must be at rest. Throws InputError for an option that names what the grid lacks.
  DefenceModel(const Grid& its_grid, Flow its_flow, const PowerSystem& system, double its_nominal_hz,
               DefenceOptions its_options);

  [[nodiscard]] bool allows(Remedy remedy) const;
  [[nodiscard]] bool is_interrupted() const;
  /// A grid that loses this much load is not saved.
  [[nodiscard]] double most_lost_mw() const;
  /// From the opening of a decision's breakers to the arrival of its set points.
  [[nodiscard]] double set_points_after_s() const;
  /// The grid with the state's set points, and without the units and the load that it has lost. Its branches are all
  /// there.
  [[nodiscard]] Grid grid_in(const ProtectedSystem& state) const;

  const Grid& grid;
  Flow flow;
  DefenceOptions options;
  double nominal_hz;
  double load_mw;  ///< At least 1, as shares of it are taken.
  double stable_step_s;
  std::vector<std::vector<Neighbour>> neighbours;  ///< By bus.
  std::vector<double> fixed_injection_mw;          ///< By bus: all but its units, with half of each branch's loss.
  std::vector<double> priority;                    ///< By bus.
  std::vector<char> is_branch_kept;
  std::vector<Regulation> regulation;  ///< By unit.
};

}  // namespace gridsplit
