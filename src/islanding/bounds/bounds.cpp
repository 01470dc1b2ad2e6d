#include "islanding/bounds/bounds.hpp"

#include <algorithm>
#include <cmath>

#include "gridsplit/grid.hpp"

namespace gridsplit {
namespace {

constexpr int first_own_vertex = 2;

// Each island's own border is at least its isolating cut, and each arc of a cut lies on two borders (Dahlhaus et al.,
// 1994).
template <typename Measure>
IsolatingCuts isolating_cuts(const Graph& graph, Measure Arc::*measure) {
  IsolatingCuts cuts{0, graph.pins()};
  std::pair<double, Label> dearest;
  MaxFlow flow;
  for (Label group = 0; group < graph.group_count(); ++group) {
    const auto vertex_of = [&](Node node) {
      if (!graph.is_pinned(node)) return first_own_vertex + node;
      return graph.pin(node) == group ? MaxFlow::source : MaxFlow::sink;
    };
    flow.reset(graph.size());
    for (Node node = 0; node < graph.size(); ++node) {
      for (const Arc arc : graph.arcs(node)) {
        if (vertex_of(node) < vertex_of(arc.head))
          flow.connect(vertex_of(node), vertex_of(arc.head), arc.*measure, arc.*measure);
      }
    }
    const double border = flow.solve();
    cuts.bound += border / 2;
    dearest = std::max(dearest, {border, group});
    for (Node node = 0; node < graph.size(); ++node) {
      if (flow.is_on_source_side(vertex_of(node))) cuts.labels[node] = group;
    }
  }
  std::ranges::replace(cuts.labels, no_label, dearest.second);
  return cuts;
}

}  // namespace

double ImbalanceBound::mw(const Labels& pins) {
  flow_.reset(graph_.group_count());
  pinned_mw_.assign(graph_.group_count(), 0);
  touched_from_.assign(graph_.group_count(), no_node);
  seen_.assign(graph_.size(), 0);
  double at_stake_mw = 0;
  for (Node node = 0; node < graph_.size(); ++node) {
    if (pins[node] != no_label) {
      pinned_mw_[pins[node]] += graph_.weight_mw(node);
    } else if (!seen_[node]) {
      at_stake_mw += add_patch(node, pins);
    }
  }
  for (int group = 0; group < graph_.group_count(); ++group) {
    const double surplus_mw = pinned_mw_[group];
    if (surplus_mw > 0) flow_.connect(MaxFlow::source, first_own_vertex + group, surplus_mw);
    if (surplus_mw < 0) flow_.connect(first_own_vertex + group, MaxFlow::sink, -surplus_mw);
    at_stake_mw += std::abs(surplus_mw);
  }
  return std::max(0.0, at_stake_mw - 2 * flow_.solve());
}

// Returns its generation plus its load.
double ImbalanceBound::add_patch(Node start, const Labels& pins) {
  const int supply = flow_.add_vertex();
  const int demand = flow_.add_vertex();
  double supply_mw = 0;
  double demand_mw = 0;
  patch_.assign(1, start);
  seen_[start] = 1;
  for (std::size_t done = 0; done < patch_.size(); ++done) {
    supply_mw += std::max(graph_.weight_mw(patch_[done]), 0.0);
    demand_mw -= std::min(graph_.weight_mw(patch_[done]), 0.0);
    for (const Arc arc : graph_.arcs(patch_[done])) {
      const Label pin = pins[arc.head];
      if (pin == no_label && !seen_[arc.head]) {
        seen_[arc.head] = 1;
        patch_.push_back(arc.head);
      } else if (pin != no_label && touched_from_[pin] != start) {
        touched_from_[pin] = start;
        flow_.connect(supply, first_own_vertex + pin, unlimited);
        flow_.connect(first_own_vertex + pin, demand, unlimited);
      }
    }
  }
  flow_.connect(MaxFlow::source, supply, supply_mw);
  flow_.connect(demand, MaxFlow::sink, demand_mw);
  return supply_mw + demand_mw;
}

IsolatingCuts isolating_cuts_by_branches(const Graph& graph) { return isolating_cuts(graph, &Arc::branches); }
IsolatingCuts isolating_cuts_by_toll(const Graph& graph) { return isolating_cuts(graph, &Arc::toll_mw); }

}  // namespace gridsplit
