#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "gridsplit/error.hpp"
#include "gridsplit/plan.hpp"
#include "gridsplit/protection.hpp"

namespace gridsplit {

/// A model of one unit's machine or of one of its controllers, as a DYR file gives it.
struct ModelRecord {
  BusNumber bus = 0;
  std::string unit;  ///< Its id. Empty for all the units at the bus, which then share `base_mva`.
  std::string model;
  std::vector<double> parameters;  ///< In PSS/E's order.
  double base_mva = 0;             ///< Of a machine. 0 stands for the unit's.
  double reactance_pu = 0;         ///< Of a classical machine. 0 stands for the unit's source reactance.
  int line = 0;
};

struct Dynamics {
  std::string name;  ///< The file's, for messages.
  std::vector<ModelRecord> records;
  std::vector<std::string> assumptions;
  /// Takes mechanical power for torque, as textbooks do. PSS/E divides it by the speed.
  bool uses_textbook_swing_equation = false;
};

/// Reads a PSS/E DYR file or a table of classical machines. Throws InputError with the file and line.
[[nodiscard]] Dynamics read_dynamics(const std::filesystem::path& path);
/// Textbook machines, exciters and governors, sized to the grid's units.
[[nodiscard]] Dynamics typical_dynamics(const Grid& grid);
/// Reads a "gridsplit-events" file. Throws InputError.
[[nodiscard]] std::vector<Event> read_events(const std::filesystem::path& path);

/// Quantities over time.
struct Curves {
  std::vector<std::string> names;  ///< "30", or "30:2" for one of a bus's machines.
  std::vector<double> time_s;
  std::vector<double> values;         ///< Row by row, one row for each time. NaN is a gap.
  std::vector<std::string> warnings;  ///< What the reader of their file left out or assumed.

  [[nodiscard]] double at(std::size_t row, std::size_t column) const { return values[row * names.size() + column]; }
};

/// The shares of each load, which add up to 1.
struct LoadModel {
  double impedance = 1;
  double current = 0;
  double power = 0;
};

/// By how many percent a load's MW and Mvar rise when the frequency at its bus rises by 1 %.
struct LoadFrequencyFactors {
  double mw = 0;
  double mvar = 0;
};

/// An island sheds this share of its first load, once, after its frequency has been below the threshold for the delay.
struct SheddingStage {
  double below_percent = 0;  ///< Of the nominal frequency.
  double shed_percent = 0;
  double delay_s = 0.1;
};

struct SurvivalBands {
  double frequency_percent = 5;  ///< Throughout, or with a plan from the split on.
  double final_frequency_percent = 1;
  double min_voltage_pu = 0.85;  ///< At the end, unless no worse than at the start.
  double max_voltage_pu = 1.15;
};

struct SimulationOptions {
  double until_s = 10;
  double step_s = 0.005;    ///< Between the rows of the curves. A calm grid takes up to four in one step.
  double frequency_hz = 0;  ///< 0 stands for the grid's, or else 60.
  LoadModel loads;
  /// They replace the under-frequency shedding that `protection` has for all buses.
  std::vector<SheddingStage> shedding_stages;
  /// A unit without a known machine becomes a constant current, and an unknown controller is held fixed.
  bool allows_stand_ins = false;
  SurvivalBands bands;
  bool records_voltages = false;
  /// A plan to apply at `split_s`, with its orders.
  const Plan* plan = nullptr;
  double split_s = 0;
  /// Set it from any thread or a signal handler to end the run where it is.
  const std::atomic<bool>* interrupt = nullptr;
  /// Called with the simulated time after each step.
  std::function<void(double)> progress;
  /// Ends the run as soon as it is known not to be stable.
  bool ends_out_of_step = false;
  LoadFrequencyFactors load_frequency_factors;
  /// Without it, simulate() has no relays, and defend() the typical ones.
  std::optional<Protection> protection;
};

/// A connected part at the end of the run. Its frequency is that of its centre of inertia.
struct SimulatedIsland {
  std::vector<BusNumber> buses;
  std::vector<std::string> machines;  ///< None in a dark island, whose figures are 0.
  bool stable = false;
  bool survives = false;
  std::string reason;  ///< Why it does not survive.
  double lowest_frequency_hz = 0;
  double highest_frequency_hz = 0;
  double final_frequency_hz = 0;
  double largest_rocof_hz_per_s = 0;
  double lowest_final_voltage_pu = 0;
  double highest_final_voltage_pu = 0;
};

struct Simulation {
  bool stable = false;                       ///< No machine slips a pole against another of its island.
  std::optional<double> lost_synchronism_s;  ///< When that slip passed 180 degrees.
  bool survives = false;
  std::string reason;  ///< Why it is not stable, or else does not survive.
  bool interrupted = false;
  double shed_mw = 0;
  double nominal_frequency_hz = 0;
  double seconds = 0;
  std::vector<SimulatedIsland> islands;  ///< With a plan, in the order of its groups.
  std::vector<Event> events;             ///< All that happened, with the plan's and the relays' part.
  std::vector<std::string> assumptions;
  Curves angles_deg;
  Curves frequencies_hz;
  Curves voltages_pu;
  /// How the run ends, whatever was sacrificed on the way: most load is served, by islands that have settled.
  bool saved = false;
  std::string why_not_saved;
  double lost_mw = 0;     ///< The load that was shed or ends dark.
  bool diverged = false;  ///< The equations lost their solution, so the run ends early, and every verdict is no.
  std::vector<std::string> warnings;  ///< What to know before trusting the verdicts.
  double lost_generation_mw = 0;      ///< What the units that trip or end dark gave at the start.
};

/// Transient stability, from the power flow. Throws InputError for faulty data, events or options.
[[nodiscard]] Simulation simulate(const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events,
                                  const SimulationOptions& options = {});

/// As a "gridsplit-simulation" document, without the curves.
[[nodiscard]] std::string to_json(const Simulation& simulation);

}  // namespace gridsplit
