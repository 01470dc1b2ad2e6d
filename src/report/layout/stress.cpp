// A few far-apart pivots are placed by stochastic gradient descent (Zheng, Pawar and Goodman). Every node then settles
// against the pivots and its nearest nodes, as in the sparse stress model of Ortmann, Klimenta and Brandes.
#include "report/layout/stress.hpp"

#include <random>

namespace gridsplit::report {
namespace {

constexpr int most_nodes_all_pivots = 200;
constexpr int pivots_of_large_graph = 48;
constexpr std::size_t near_nodes = 40;
constexpr int descent_rounds = 40;
constexpr int settling_rounds = 30;

struct Spring {
  int node;
  int other;
  float length;
  float weight;
};

// The nodes nearest to the source, nearest first. `hops` must be -1 throughout, and is set for those returned.
std::vector<int> nearest_nodes(const Neighbours& graph, int source, std::size_t most, std::vector<int>& hops) {
  std::vector<int> reached = {source};
  hops[source] = 0;
  for (std::size_t next = 0; next < reached.size() && reached.size() < most; ++next) {
    for (const int node : graph[reached[next]]) {
      if (hops[node] >= 0) continue;
      if (next > 0 && reached.size() >= 2 * most) break;  // A huge hub's leaves must not all be joined in pairs.
      hops[node] = hops[reached[next]] + 1;
      reached.push_back(node);
    }
  }
  return reached;
}

struct Pivots {
  std::vector<int> nodes;
  std::vector<std::vector<int>> hops;  // From each pivot to each node.
  std::vector<int> nearest;            // For each node, its pivot.
};

Pivots choose_pivots(const Neighbours& graph, int count) {
  Pivots pivots{.nearest = std::vector(graph.size(), 0)};
  for (int pivot = 0, farthest = 0; pivot < count; ++pivot) {
    pivots.nodes.push_back(farthest);
    nearest_nodes(graph, farthest, graph.size(), pivots.hops.emplace_back(graph.size(), -1));
    int most_hops = -1;
    for (int node = 0; node < std::ssize(graph); ++node) {
      int& nearest = pivots.nearest[node];
      if (pivots.hops[pivot][node] < pivots.hops[nearest][node]) nearest = pivot;
      if (pivots.hops[nearest][node] <= most_hops) continue;
      most_hops = pivots.hops[nearest][node];
      farthest = node;
    }
  }
  return pivots;
}

Spring spring_between(int node, int other, int hops, double strength = 1) {
  return {node, other, static_cast<float>(hops), static_cast<float>(strength / hops / hops)};
}

// Returns the stress that is left.
double descend(std::vector<Spring>& springs, std::minstd_rand& random, std::vector<Point>& places) {
  for (Point& place : places) place = sunflower(static_cast<int>(random() % 1000));
  double step = 1;
  for (const Spring& spring : springs) step = std::max(step, 1.0 / spring.weight);
  const double cooling = std::pow(0.03 / step, 1.0 / (descent_rounds - 1));
  for (int round = 0; round < descent_rounds; ++round, step *= cooling) {
    // std::shuffle differs between standard libraries.
    for (std::size_t left = springs.size(); left > 1; --left) std::swap(springs[left - 1], springs[random() % left]);
    for (const Spring& spring : springs) {
      const Point span = places[spring.node] - places[spring.other] + Point{1e-6, 0};
      const Point move = span * (std::min(step * spring.weight, 1.0) * (1 - spring.length / span.length()) / 2);
      places[spring.node] = places[spring.node] - move;
      places[spring.other] = places[spring.other] + move;
    }
  }
  double stress = 0;
  for (const Spring& spring : springs) {
    const double excess = (places[spring.node] - places[spring.other]).length() - spring.length;
    stress += spring.weight * excess * excess;
  }
  return stress;
}

std::vector<Point> place_pivots(const Pivots& pivots) {
  std::vector<Spring> springs;
  for (int pivot = 0; pivot < std::ssize(pivots.nodes); ++pivot) {
    for (int other = 0; other < pivot; ++other)
      springs.push_back(spring_between(pivot, other, pivots.hops[pivot][pivots.nodes[other]]));
  }
  std::minstd_rand random;
  std::vector<Point> places(pivots.nodes.size());
  std::vector<Point> best;
  double least_stress = unlimited;
  for (int attempt = 0; attempt < 4; ++attempt) {
    const double stress = descend(springs, random, places);
    if (stress >= least_stress) continue;
    least_stress = stress;
    best = places;
  }
  return best;
}

// A pivot pulls for all the nodes around it.
std::vector<std::vector<Spring>> springs_of_nodes(const Neighbours& graph, const Pivots& pivots) {
  std::vector<int> followers(pivots.nodes.size());
  for (const int pivot : pivots.nearest) ++followers[pivot];
  std::vector<std::vector<Spring>> springs(graph.size());
  std::vector<int> hops(graph.size(), -1);
  for (int node = 0; node < std::ssize(graph); ++node) {
    for (const int other : nearest_nodes(graph, node, near_nodes, hops)) {
      if (other != node) springs[node].push_back(spring_between(node, other, hops[other], hops[other] == 1 ? 3 : 1));
      hops[other] = -1;
    }
    for (std::size_t pivot = 0; pivot < pivots.nodes.size(); ++pivot) {
      const int away = pivots.hops[pivot][node];
      if (away > 2) springs[node].push_back(spring_between(node, pivots.nodes[pivot], away, 0.5 * followers[pivot]));
    }
  }
  return springs;
}

Point resting_place(const std::vector<Spring>& springs, const std::vector<Point>& places) {
  Point sum;
  double weight = 0;
  for (const Spring& spring : springs) {
    const Point span = places[spring.node] - places[spring.other];
    sum = sum + (places[spring.other] + span * (spring.length / (span.length() + 1e-9))) * spring.weight;
    weight += spring.weight;
  }
  return sum * (1 / weight);
}

}  // namespace

std::vector<Point> stress_layout(const Neighbours& graph) {
  const int nodes = static_cast<int>(graph.size());
  const bool is_small = nodes <= most_nodes_all_pivots;
  const Pivots pivots = choose_pivots(graph, is_small ? nodes : pivots_of_large_graph);
  const std::vector<Point> pivot_places = place_pivots(pivots);
  std::vector<Point> places(nodes);
  for (int node = 0; node < nodes; ++node)
    places[node] = pivot_places[pivots.nearest[node]] + direction(node) * (is_small ? 0 : 0.3);
  if (is_small) return places;
  const std::vector<std::vector<Spring>> springs = springs_of_nodes(graph, pivots);
  for (int round = 0; round < settling_rounds; ++round) {
    for (int node = 0; node < nodes; ++node) places[node] = resting_place(springs[node], places);
  }
  return places;
}

}  // namespace gridsplit::report
