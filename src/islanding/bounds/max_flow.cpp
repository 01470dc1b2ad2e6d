#include "islanding/bounds/max_flow.hpp"

#include <algorithm>

namespace gridsplit {
namespace {

constexpr int no_residual_arc = -1;

}  // namespace

void MaxFlow::reset(int inner_vertices) {
  arcs_.clear();
  first_arc_.assign(first_inner_vertex + inner_vertices, no_residual_arc);
}

int MaxFlow::add_vertex() {
  first_arc_.push_back(no_residual_arc);
  return static_cast<int>(first_arc_.size()) - 1;
}

void MaxFlow::connect(int from, int to, double capacity, double capacity_back) {
  const auto index = static_cast<int>(arcs_.size());
  arcs_.push_back({to, first_arc_[from], capacity});
  first_arc_[from] = index;
  arcs_.push_back({from, first_arc_[to], capacity_back});
  first_arc_[to] = index + 1;
}

double MaxFlow::solve() {
  double flow = 0;
  while (find_levels()) flow += push_blocking_flow();
  return flow;
}

bool MaxFlow::find_levels() {
  level_.assign(first_arc_.size(), -1);
  level_[source] = 0;
  pending_.assign(1, source);
  for (std::size_t done = 0; done < pending_.size() && level_[sink] < 0; ++done) {
    for (int at = first_arc_[pending_[done]]; at != no_residual_arc; at = arcs_[at].next) {
      if (arcs_[at].spare_capacity <= 0 || level_[arcs_[at].to] >= 0) continue;
      level_[arcs_[at].to] = level_[pending_[done]] + 1;
      pending_.push_back(arcs_[at].to);
    }
  }
  return level_[sink] >= 0;
}

// Saturates all shortest paths from source to sink. It does not recurse, as a path may pass a million buses.
double MaxFlow::push_blocking_flow() {
  next_arc_ = first_arc_;
  std::vector<int>& path = pending_;
  path.clear();
  double flow = 0;
  while (next_arc_[source] != no_residual_arc) {
    const int vertex = path.empty() ? source : arcs_[path.back()].to;
    int& at = next_arc_[vertex];
    if (vertex == sink) {
      const double spare_capacity =
          arcs_[std::ranges::min(path, {}, [&](int arc) { return arcs_[arc].spare_capacity; })].spare_capacity;
      for (const int arc : path) {
        arcs_[arc].spare_capacity -= spare_capacity;
        arcs_[arc ^ 1].spare_capacity += spare_capacity;
      }
      flow += spare_capacity;
      path.clear();
    } else if (at == no_residual_arc) {
      level_[vertex] = -1;
      path.pop_back();
    } else if (arcs_[at].spare_capacity > 0 && level_[arcs_[at].to] == level_[vertex] + 1) {
      path.push_back(at);
    } else {
      at = arcs_[at].next;
    }
  }
  return flow;
}

}  // namespace gridsplit
