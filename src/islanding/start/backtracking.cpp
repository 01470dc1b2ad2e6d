#include "islanding/start/backtracking.hpp"

#include <algorithm>
#include <vector>

#include "islanding/model/node_set.hpp"
#include "islanding/model/pinning.hpp"
#include "islanding/start/first_split.hpp"

namespace gridsplit {
namespace {

struct Choice {
  Node node = no_node;
  Label wanted_by = no_label;
};

// A free node next to the connected run of pins that has the fewest ways out, among groups not yet in one run.
Choice most_pressing_choice(const Graph& graph, const Labels& pins) {
  const std::vector<int> pins_of_group = count_pins(pins, graph.group_count());
  NodeSet seen(graph.size());
  NodeSet exits(graph.size());
  Choice choice;
  int fewest_exits = graph.size();
  for (Node start = 0; start < graph.size(); ++start) {
    if (pins[start] == no_label || seen.contains(start)) continue;
    const int run_start = seen.size();
    seen.insert(start);
    exits.clear();
    for (int done = run_start; done < seen.size(); ++done) {
      for (const Arc arc : graph.arcs(seen[done])) {
        if (pins[arc.head] == pins[start]) seen.insert(arc.head);
        if (pins[arc.head] == no_label) exits.insert(arc.head);
      }
    }
    if (seen.size() - run_start < pins_of_group[pins[start]] && exits.size() < fewest_exits) {
      fewest_exits = exits.size();
      choice = {exits[0], pins[start]};
    }
  }
  return choice;
}

}  // namespace

BacktrackingResult backtrack_for_split(const Graph& graph, std::int64_t max_work) {
  struct Branching {
    Labels pins;
    Choice choice;
    int tried = 0;
  };
  const int group_count = graph.group_count();
  Pinner pinner(graph);
  std::vector<Branching> open;
  Labels pins = graph.pins();
  for (std::int64_t work = 0; work < max_work; work += std::int64_t{graph.size()} * (group_count + 1)) {
    if (!pinner.propagate(pins)) {
      const Choice choice = most_pressing_choice(graph, pins);
      if (choice.node == no_node) {
        attach_nearest(graph, pins);
        return {.split = pins};
      }
      open.push_back({pins, choice});
    }
    while (!open.empty() && open.back().tried == group_count) open.pop_back();
    if (open.empty()) return {.split = std::nullopt, .proved_impossible = true};
    Branching& branching = open.back();
    pins = branching.pins;
    pins[branching.choice.node] = static_cast<Label>((branching.choice.wanted_by + branching.tried++) % group_count);
  }
  return {};
}

}  // namespace gridsplit
