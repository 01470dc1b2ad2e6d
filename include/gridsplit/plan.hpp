#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gridsplit/event.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// The coherent groups: each must end in a connected island of its own.
using Groups = std::vector<std::vector<BusNumber>>;

enum class Losses : std::uint8_t {
  spread,  ///< Each connected part's surplus is charged to its buses in proportion to their positive load.
  ignore,  ///< Generation minus load, as the grid gives them.
  flow,    ///< Half of each branch's loss in the AC power flow is charged to either end.
};

enum class Objective : std::uint8_t {
  imbalance,   ///< The least imbalance, then the fewest branches.
  disruption,  ///< The least power that flowed on the tripped branches.
  weighted,    ///< The least sum by Problem::weights.
};

struct Weights {
  double imbalance = 1;
  double disruption = 1;
  double mw_per_branch = 0;
};

/// All that a plan depends on, besides the grid.
struct Problem {
  Groups groups;
  Losses losses = Losses::spread;
  std::vector<BranchName> outages;  ///< Open before the split.
  std::vector<BranchName> kept;     ///< Never tripped, nor are their parallels.
  bool keeps_transformers = false;
  std::optional<int> max_tripped;
  Objective objective = Objective::imbalance;
  Weights weights;
};

enum class Status : std::uint8_t {
  optimal,     ///< The imbalance is proved least, within the tolerance.
  feasible,    ///< A valid split.
  infeasible,  ///< Proved: no split exists.
  not_found,   ///< No split found, and no proof that there is none.
  invalid,     ///< The cut given to evaluate() is no valid split.
};

enum class Algorithm : std::uint8_t {
  standard,  ///< Least imbalance, then fewest branches: `--algorithm default`.
  paper,     ///< The plain tabu search of Tang et al. (2015), on imbalance alone.
};

struct Plan;

/// How to search. SearchRecord keeps what was used.
struct SolveOptions {
  Algorithm algorithm = Algorithm::standard;
  std::uint64_t seed = 1;
  /// For how many moves a bus that has moved stays where it is.
  int tenure = 7;
  /// With neither limit, the search does a fixed amount of work. The first valid split is always completed.
  std::optional<std::int64_t> iterations;
  std::optional<double> time_limit_s;
  /// The imbalance that may be given up for fewer tripped branches. Default: 0.01 % of generation.
  std::optional<double> tolerance_mw;
  /// Set it from any thread or a signal handler to get the best plan so far.
  const std::atomic<bool>* interrupt = nullptr;
  /// Searches to run side by side. Without a time limit, the plan does not depend on it.
  int threads = 1;
  /// Fills Plan::alternatives.
  bool alternatives = false;
  /// An earlier plan to start from, mended where it no longer fits.
  const Plan* start = nullptr;
};

/// What the orders may do. Security keeps what was used.
struct SecureOptions {
  /// How far a unit may rise, in % of its maximum.
  double reserve_percent = 5;
  /// Across a branch for which the grid gives no limit.
  double max_angle_deg = 45;
  /// What a MW shed at the bus counts for. The default is 1, and `unlimited` protects the load.
  std::map<BusNumber, double> priorities;
};

struct Island {
  std::vector<BusNumber> buses;
  double generation_mw = 0;
  double load_mw = 0;
  double losses_mw = 0;
  double surplus_mw = 0;  ///< Generation less load and losses.
};

struct TrippedBranch {
  int position = 0;  ///< In Grid::branches, counted from 1.
  BranchKind kind = BranchKind::line;
  BusNumber from = 0;
  BusNumber to = 0;
  std::string circuit;
  int record = 0;       ///< Among the file's branch records, counted from 1.
  BusNumber third = 0;  ///< Of a three-winding transformer; `from` and `to` are then its first two buses.
  int winding = 0;      ///< The one to open: 1 to 3, or 0 for any other branch.
};

struct TracePoint {
  std::int64_t iteration = 0;
  double seconds = 0;
  double imbalance_mw = 0;  ///< The least so far.
};

struct SearchRecord {
  Algorithm algorithm = Algorithm::standard;
  std::uint64_t seed = 1;
  int tenure = 0;
  double tolerance_mw = 0;
  std::int64_t iterations = 0;
  double seconds = 0;  ///< From the grid in memory to the verified plan.
  bool interrupted = false;
  std::vector<TracePoint> trace;  ///< The first split, each improvement and the end. Empty without a split.
};

enum class LimitKind : std::uint8_t { rating, angle, voltage, active_power, reactive_power };

/// In MVA, degrees, pu, MW or Mvar, by its kind.
struct Violation {
  LimitKind kind = LimitKind::rating;
  double value = 0;
  double limit = 0;
  bool preexisting = false;  ///< It was broken before the split, and is no worse.
  BusNumber bus = 0;
  std::string unit;
  std::optional<TrippedBranch> branch;
};

struct IslandSecurity {
  bool holds = false;
  std::string reason;  ///< Why it does not. It then gets no orders.
  double shed_mw = 0;  ///< All the load that it loses, with `dark_mw`.
  double dark_mw = 0;  ///< The load at `dark_buses`.
  /// The part that cannot hold and is given up: the orders open its branches to the rest, and trip its units.
  std::vector<BusNumber> dark_buses;
};

/// The orders that go with a cut, and what the AC power flow says of them.
struct Security {
  bool holds = false;  ///< In every island.
  std::string reason;
  double shed_mw = 0;   ///< All the load that the islands lose, with `dark_mw`.
  double moved_mw = 0;  ///< The units' changes, up or down, added up.
  std::vector<Event> actions;
  std::vector<Violation> violations;
  std::vector<IslandSecurity> islands;
  double reserve_percent = 0;  ///< This and the next two are the options that were used.
  double max_angle_deg = 0;
  std::map<BusNumber, double> priorities;
  double seconds = 0;
  /// The orders are a defence's, and the verdict is on the end of its simulation. An island that does not hold keeps
  /// its orders.
  bool is_simulated = false;
  double dark_mw = 0;  ///< The load in the parts that are given up.
  /// From solve_secure(): no split of the problem, under any orders that hold, loses less load.
  std::optional<double> shed_lower_bound_mw;
};

struct Plan {
  std::string grid_name;
  std::string fingerprint;
  Problem problem;
  Status status = Status::not_found;
  std::string reason;  ///< Why there is no valid split.
  double imbalance_mw = 0;
  double imbalance_percent = 0;  ///< Of the buses' positive generation.
  double lower_bound_mw = 0;
  std::vector<Island> islands;  ///< In the order of the groups.
  std::vector<TrippedBranch> tripped;
  std::vector<BusNumber> left_out_buses;  ///< Cut off from every group before the split.
  std::vector<std::string> warnings;
  std::optional<SearchRecord> search;  ///< From solve() only.
  std::vector<TrippedBranch> outages;  ///< The branches that the problem's names stand for.
  std::vector<TrippedBranch> kept;
  std::vector<Plan> alternatives;       ///< Where asked for: from the fewest branches to this plan.
  std::optional<double> disruption_mw;  ///< From evaluate(), and from solve() where the objective counts it.
  std::optional<Security> secure;

  [[nodiscard]] bool valid() const { return status == Status::optimal || status == Status::feasible; }
};

}  // namespace gridsplit
