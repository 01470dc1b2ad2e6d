#include "islanding/bounds/max_flow.hpp"

#include <algorithm>

namespace gridsplit {
namespace {

constexpr int no_pipe = -1;

}  // namespace

void MaxFlow::reset(int others) {
  pipes_.clear();
  first_pipe_.assign(2 + others, no_pipe);
}

int MaxFlow::add_vertex() {
  first_pipe_.push_back(no_pipe);
  return static_cast<int>(first_pipe_.size()) - 1;
}

void MaxFlow::connect(int from, int to, double capacity, double capacity_back) {
  const auto index = static_cast<int>(pipes_.size());
  pipes_.push_back({to, first_pipe_[from], capacity});
  first_pipe_[from] = index;
  pipes_.push_back({from, first_pipe_[to], capacity_back});
  first_pipe_[to] = index + 1;
}

double MaxFlow::solve() {
  double flow = 0;
  while (find_levels()) flow += fill_shortest_paths();
  return flow;
}

bool MaxFlow::find_levels() {
  level_.assign(first_pipe_.size(), -1);
  level_[source] = 0;
  pending_.assign(1, source);
  for (std::size_t done = 0; done < pending_.size() && level_[sink] < 0; ++done) {
    for (int at = first_pipe_[pending_[done]]; at != no_pipe; at = pipes_[at].next) {
      if (pipes_[at].room <= 0 || level_[pipes_[at].to] >= 0) continue;
      level_[pipes_[at].to] = level_[pending_[done]] + 1;
      pending_.push_back(pipes_[at].to);
    }
  }
  return level_[sink] >= 0;
}

// Without recursion, as a path may pass a million buses.
double MaxFlow::fill_shortest_paths() {
  next_pipe_ = first_pipe_;
  std::vector<int>& path = pending_;
  path.clear();
  double flow = 0;
  while (next_pipe_[source] != no_pipe) {
    const int vertex = path.empty() ? source : pipes_[path.back()].to;
    int& at = next_pipe_[vertex];
    if (vertex == sink) {
      const double room = pipes_[std::ranges::min(path, {}, [&](int pipe) { return pipes_[pipe].room; })].room;
      for (const int pipe : path) {
        pipes_[pipe].room -= room;
        pipes_[pipe ^ 1].room += room;
      }
      flow += room;
      path.clear();
    } else if (at == no_pipe) {
      level_[vertex] = -1;
      path.pop_back();
    } else if (pipes_[at].room > 0 && level_[pipes_[at].to] == level_[vertex] + 1) {
      path.push_back(at);
    } else {
      at = pipes_[at].next;
    }
  }
  return flow;
}

}  // namespace gridsplit
