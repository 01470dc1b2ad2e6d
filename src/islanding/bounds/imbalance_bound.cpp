#include "islanding/bounds/imbalance_bound.hpp"

#include <algorithm>
#include <cmath>

#include "gridsplit/grid.hpp"

namespace gridsplit {

double ImbalanceBound::mw(const Labels& pins) {
  flow_.reset(graph_.group_count());
  pinned_mw_.assign(graph_.group_count(), 0);
  last_region_touched_.assign(graph_.group_count(), no_node);
  seen_.assign(graph_.size(), 0);
  double unmatched_mw = 0;
  for (Node node = 0; node < graph_.size(); ++node) {
    if (pins[node] != no_label) {
      pinned_mw_[pins[node]] += graph_.weight_mw(node);
    } else if (!seen_[node]) {
      unmatched_mw += add_free_region(node, pins);
    }
  }
  for (int group = 0; group < graph_.group_count(); ++group) {
    const double surplus_mw = pinned_mw_[group];
    if (surplus_mw > 0) flow_.connect(MaxFlow::source, MaxFlow::first_inner_vertex + group, surplus_mw);
    if (surplus_mw < 0) flow_.connect(MaxFlow::first_inner_vertex + group, MaxFlow::sink, -surplus_mw);
    unmatched_mw += std::abs(surplus_mw);
  }
  // Each MW transported cancels one MW of surplus and one of deficit.
  return std::max(0.0, unmatched_mw - 2 * flow_.solve());
}

// Adds the region of free nodes around `start` to the transport problem. Returns its generation plus its load.
double ImbalanceBound::add_free_region(Node start, const Labels& pins) {
  const int supply = flow_.add_vertex();
  const int demand = flow_.add_vertex();
  double supply_mw = 0;
  double demand_mw = 0;
  region_.assign(1, start);
  seen_[start] = 1;
  for (std::size_t done = 0; done < region_.size(); ++done) {
    supply_mw += std::max(graph_.weight_mw(region_[done]), 0.0);
    demand_mw -= std::min(graph_.weight_mw(region_[done]), 0.0);
    for (const Arc arc : graph_.arcs(region_[done])) {
      const Label pin = pins[arc.head];
      if (pin == no_label && !seen_[arc.head]) {
        seen_[arc.head] = 1;
        region_.push_back(arc.head);
      } else if (pin != no_label && last_region_touched_[pin] != start) {
        last_region_touched_[pin] = start;
        flow_.connect(supply, MaxFlow::first_inner_vertex + pin, unlimited);
        flow_.connect(MaxFlow::first_inner_vertex + pin, demand, unlimited);
      }
    }
  }
  flow_.connect(MaxFlow::source, supply, supply_mw);
  flow_.connect(demand, MaxFlow::sink, demand_mw);
  return supply_mw + demand_mw;
}

}  // namespace gridsplit
