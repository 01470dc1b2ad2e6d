#pragma once

#include <vector>

namespace gridsplit {

/// Dinic's maximum flow (1970), from vertex 0 to vertex 1. It keeps its memory from one network to the next.
class MaxFlow {
 public:
  static constexpr int source = 0;
  static constexpr int sink = 1;

  /// Leaves only the source, the sink and `others` further vertices.
  void reset(int others);
  int add_vertex();
  void connect(int from, int to, double capacity, double capacity_back = 0);

  double solve();
  /// After solve(): the smallest source side of a minimum cut.
  [[nodiscard]] bool is_on_source_side(int vertex) const { return level_[vertex] >= 0; }

 private:
  struct Pipe {
    int to;
    int next;
    double room;
  };

  bool find_levels();
  double fill_shortest_paths();

  std::vector<Pipe> pipes_;  // In pairs: a pipe's way back is at its index ^ 1.
  std::vector<int> first_pipe_;
  std::vector<int> next_pipe_;
  std::vector<int> level_;
  std::vector<int> pending_;
};

}  // namespace gridsplit
