#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "coherency/grouping.hpp"
#include "dynamics/engine/fleet.hpp"
#include "flow/network.hpp"
#include "gridsplit/flow.hpp"
#include "islanding/random.hpp"

namespace gridsplit {
namespace {

using Eigen::MatrixXd;

constexpr int most_natural_groups = 8;
constexpr int subspace_iterations = 40;

// The machines of one bus, as one mass on a spring to that bus.
struct Mass {
  int node = 0;
  double inertia = 0;
  double spring = 0;
};

// Small swings of classical machines: M x'' = -K x, where K is the network with its buses eliminated. K is dense, so it
// is never formed; one sparse solve applies the inverse of K + shift M.
class SwingModel {
 public:
  SwingModel(const Network& network, const Flow& flow, std::vector<Mass> masses)
      : network_(network), masses_(std::move(masses)), lu_(network.pattern) {
    std::vector<double> matrix(network.admittance.size());
    for (const Network::Link& link : network.links) {
      const BusIndex from = network.buses[link.from];
      const BusIndex to = network.buses[link.to];
      const double at_flow = flow.converged ? flow.vm_pu[from] * flow.vm_pu[to] *
                                                  std::cos((flow.va_deg[from] - flow.va_deg[to]) * degree_rad)
                                            : 1;
      const double spring = std::abs(link.admittance.from_to) * std::max(at_flow, 0.1);
      for (const auto& [own, other] : {std::pair(link.from, link.to), std::pair(link.to, link.from)}) {
        matrix[network.entry(own, own)] += spring;
        matrix[network.entry(own, other)] -= spring;
      }
    }
    for (const Mass& mass : masses_)
      matrix[network.entry(mass.node, mass.node)] += mass.spring * shift * mass.inertia / anchored(mass);
    if (!lu_.factor(matrix)) throw InputError("the grid's swing equations have no solution");
  }

  /// The squared frequencies of the slowest modes, rising, and the machines' movements in them as columns.
  std::pair<std::vector<double>, MatrixXd> slowest_modes(int count) {
    const Eigen::Index size = std::ssize(masses_);
    Random random(1);
    MatrixXd basis = MatrixXd::NullaryExpr(size, std::min<Eigen::Index>(size, 2 * count + 8),
                                           [&] { return random.fraction() - 0.5; });
    for (int iteration = 0; iteration < subspace_iterations; ++iteration) basis = orthonormal(inverse_times(basis));
    const Eigen::SelfAdjointEigenSolver<MatrixXd> small(basis.transpose().lazyProduct(inverse_times(basis)));
    std::vector<double> squares;
    MatrixXd modes(size, count);
    for (int mode = 0; mode < count; ++mode) {
      const Eigen::Index place = basis.cols() - 1 - mode;
      squares.push_back(1 / small.eigenvalues()[place] - shift);
      for (Eigen::Index row = 0; row < size; ++row)
        modes(row, mode) = basis.row(row).dot(small.eigenvectors().col(place)) / std::sqrt(masses_[row].inertia);
    }
    return {squares, modes};
  }

 private:
  static constexpr double shift = 1;  // (rad/s)^2: below any swing, and it keeps the common drift finite.

  static double anchored(const Mass& mass) { return mass.spring + shift * mass.inertia; }

  static MatrixXd orthonormal(MatrixXd basis) {
    for (Eigen::Index column = 0; column < basis.cols(); ++column) {
      for (Eigen::Index before = 0; before < column; ++before)
        basis.col(column) -= basis.col(before).dot(basis.col(column)) * basis.col(before);
      basis.col(column).normalize();
    }
    return basis;
  }

  // In coordinates scaled by the root of the inertia, where the operator is symmetric.
  MatrixXd inverse_times(MatrixXd basis) {
    for (Eigen::Index column = 0; column < basis.cols(); ++column) {
      std::vector<double> angles(network_.size());
      for (Eigen::Index row = 0; row < basis.rows(); ++row) {
        const Mass& mass = masses_[row];
        basis(row, column) *= std::sqrt(mass.inertia);
        angles[mass.node] = mass.spring * basis(row, column) / anchored(mass);
      }
      lu_.solve(angles);
      for (Eigen::Index row = 0; row < basis.rows(); ++row) {
        const Mass& mass = masses_[row];
        basis(row, column) =
            std::sqrt(mass.inertia) * (basis(row, column) + mass.spring * angles[mass.node]) / anchored(mass);
      }
    }
    return basis;
  }

  const Network& network_;
  std::vector<Mass> masses_;
  SparseLu<double> lu_;
};

std::vector<Mass> masses_in(const Grid& grid, const Network& network, const Fleet& fleet) {
  const double nominal_rad_per_s = 360 * degree_rad * (grid.frequency_hz > 0 ? grid.frequency_hz : 60);
  std::map<int, Mass> by_node;
  for (const Network::Source source : network.sources) {
    const auto generator = std::ranges::lower_bound(fleet.generators, source.unit, {}, &Generator::unit);
    if (generator == fleet.generators.end() || generator->unit != source.unit) continue;
    Mass& mass = by_node[source.node];
    mass.node = source.node;
    mass.inertia += 2 * std::min(generator->stored_energy(), 1e8) / grid.base_mva / nominal_rad_per_s;
    mass.spring += generator->base_mva / grid.base_mva / generator->impedance_pu.imag();
  }
  std::vector<Mass> masses;
  masses.reserve(by_node.size());
  for (const auto& [node, mass] : by_node) masses.push_back(mass);
  return masses;
}

// Chow's rule (1982): elimination with full pivoting picks one machine for each mode, and writes every machine's
// movement as a mix of theirs. A machine goes with the one that it has most of.
std::vector<int> nearest_references(MatrixXd modes) {
  for (Eigen::Index done = 0; done < modes.cols(); ++done) {
    Eigen::Index row = 0;
    Eigen::Index column = 0;
    modes.rightCols(modes.cols() - done).cwiseAbs().maxCoeff(&row, &column);
    modes.col(done).swap(modes.col(done + column));
    modes.col(done) /= double{modes(row, done)};
    for (Eigen::Index other = 0; other < modes.cols(); ++other) {
      if (other != done) modes.col(other) -= double{modes(row, other)} * modes.col(done);
    }
  }
  std::vector<int> references(modes.rows());
  for (Eigen::Index row = 0; row < modes.rows(); ++row) modes.row(row).maxCoeff(&references[row]);
  return references;
}

// Where the next mode is faster by the largest factor.
int count_at_widest_gap(const std::vector<double>& squares) {
  int best = 2;
  for (int count = 3; count < std::ssize(squares); ++count) {
    if (squares[count] / squares[count - 1] > squares[best] / squares[best - 1]) best = count;
  }
  return best;
}

}  // namespace

Grouping groups_by_slow_coherency(const Grid& grid, const Dynamics& dynamics, std::optional<int> count) {
  const std::vector<Network> networks = split_into_networks(grid);
  const Fleet fleet = assemble_fleet(grid, dynamics, true);
  const Network& network =
      *std::ranges::max_element(networks, {}, [](const Network& one) { return one.sources.size(); });
  const std::vector<Mass> masses = masses_in(grid, network, fleet);
  check_group_count(count.value_or(2), masses.size(), "buses with machines");
  Grouping grouping{.warnings = dynamics.assumptions};
  if (!fleet.current_sources.empty())
    grouping.warnings.push_back(
        fmt::format("{} units have no known machine, and are in no group", fleet.current_sources.size()));
  if (std::ranges::count_if(networks, [](const Network& one) { return !one.sources.empty(); }) > 1) {
    grouping.warnings.emplace_back("the grid is in parts, and only that with the most units is grouped");
  }

  const int mode_count = count.value_or(std::min(most_natural_groups + 1, static_cast<int>(masses.size())));
  const auto [squares, modes] = SwingModel(network, power_flow(grid), masses).slowest_modes(mode_count);
  const std::vector<int> references = nearest_references(modes.leftCols(count ? *count : count_at_widest_gap(squares)));
  std::map<BusNumber, int> labels;
  for (std::size_t place = 0; place < masses.size(); ++place)
    labels[grid.buses[network.buses[masses[place].node]].number] = references[place];
  grouping.groups = groups_of(labels);
  make_splittable(grid, {}, WalledIn::joins_its_neighbours, grouping);
  return grouping;
}

}  // namespace gridsplit
