#pragma once

#include <vector>

namespace gridsplit {

/// Dinic's maximum flow (1970), from vertex 0 to vertex 1. It keeps its memory from one network to the next.
class MaxFlow {
 public:
  static constexpr int source = 0;
  static constexpr int sink = 1;
  static constexpr int first_inner_vertex = 2;

  /// Leaves only the source, the sink and `others` further vertices.
  void reset(int inner_vertices);
  int add_vertex();
  void connect(int from, int to, double capacity, double capacity_back = 0);

  /// Returns the value of the maximum flow.
  double solve();
  /// After solve(): whether the vertex is on the smallest source side of a minimum cut.
  [[nodiscard]] bool is_on_source_side(int vertex) const { return level_[vertex] >= 0; }

 private:
  struct ResidualArc {
    int to;
    int next;
    double spare_capacity;
  };

  bool find_levels();
  double push_blocking_flow();

  std::vector<ResidualArc> arcs_;  // In pairs: an arc's reverse is at its index ^ 1.
  std::vector<int> first_arc_;
  std::vector<int> next_arc_;
  std::vector<int> level_;
  std::vector<int> pending_;
};

}  // namespace gridsplit
