#include "islanding/model/reduction.hpp"

#include <algorithm>
#include <utility>

#include "grid/disjoint_sets.hpp"
#include "islanding/model/depth_first_tree.hpp"
#include "islanding/model/pinning.hpp"

namespace gridsplit {
namespace {

bool is_dearer_to_cut(const Arc& one, const Arc& other) {
  return one.branches >= other.branches && one.cut_cost_mw >= other.cut_cost_mw;
}

// Finds the nodes that merge. The depth-first searches are the dear part, and are repeated for each group. So they run
// on the skeleton: what is left without the spurs, and with each row of free nodes in series as one edge.
class Reducer {
 public:
  explicit Reducer(const Graph& graph)
      : graph_(graph),
        pins_(graph.pins()),
        sets_(graph.size()),
        degree_(graph.size()),
        neighbours_xor_(graph.size()),
        has_weight_(graph.size()),
        place_(graph.size(), no_node) {}

  // Returns false if no split exists.
  bool find_merges() {
    peel_spurs();
    const Graph skeleton = build_skeleton();
    Labels pins = skeleton.pins();
    if (PinPropagator(skeleton).propagate(pins)) return false;
    join_radial_nodes(skeleton);
    for (Node place = 0; place < skeleton.size(); ++place) {
      pins_[skeleton_nodes_[place]] = pins[place];
      if (pins[place] != no_label) join_pinned_neighbours(skeleton, pins, place);
    }
    for (const Row& row : rows_) {
      if (sets_.find(row.first) != sets_.find(row.last)) continue;
      for (int at = row.begin; at < row.end; ++at) sets_.join(row_nodes_[at], row.first);
    }
    return true;
  }

  BusGraph merged(std::vector<Node> node_of_bus) {
    std::vector<Node> merged_into = sets_.representatives();
    Node size = 0;
    for (Node node = 0; node < graph_.size(); ++node)
      merged_into[node] = merged_into[node] == node ? size++ : merged_into[merged_into[node]];
    for (Node& node : node_of_bus) {
      if (node != no_node) node = merged_into[node];
    }
    return {graph_.contracted(merged_into, size, pins_), std::move(node_of_bus)};
  }

 private:
  static constexpr int peeled = -1;
  static constexpr Node in_a_row = -2;

  struct Row {
    Node first;  // The nodes of the skeleton at its ends.
    Node last;
    int begin;  // In `row_nodes_`.
    int end;
  };

  [[nodiscard]] const Arc& arc_between(Node node, Node neighbour) const {
    return *std::ranges::find(graph_.arcs(node), neighbour, &Arc::head);
  }

  // A free node with one neighbour joins it. So does a pinned one that must connect to other pins of its group, and it
  // pins the neighbour.
  void peel_spurs() {
    std::vector<int> pin_count = count_pins(pins_, graph_.group_count());
    for (Node node = 0; node < graph_.size(); ++node) {
      degree_[node] = static_cast<int>(graph_.arcs(node).size());
      has_weight_[node] = static_cast<int>(graph_.weight_mw(node) != 0);
    }
    for (std::int32_t arc = 0; arc < graph_.arc_count(); ++arc)
      neighbours_xor_[graph_.tail(arc)] ^= graph_.all_arcs()[arc].head;
    for (Node start = 0; start < graph_.size(); ++start) {
      for (Node node = start; degree_[node] == 1;) {
        const Node next = neighbours_xor_[node];
        if (const Label pin = pins_[node]; pin != no_label) {
          if (pin_count[pin] == 1 || (pins_[next] != no_label && pins_[next] != pin)) break;
          pin_count[pin] -= static_cast<int>(pins_[next] == pin);
          pins_[next] = pin;
        }
        sets_.join(node, next);
        degree_[node] = peeled;
        --degree_[next];
        neighbours_xor_[next] ^= node;
        has_weight_[next] |= has_weight_[node];
        node = next;
      }
    }
  }

  Graph build_skeleton() {
    skeleton_nodes_.resize(graph_.size());
    Node size = 0;
    for (Node node = 0; node < graph_.size(); ++node) {
      const int least_degree = pins_[node] == no_label ? 3 : 0;
      skeleton_nodes_[size] = node;
      size += static_cast<Node>(degree_[node] >= least_degree);
    }
    skeleton_nodes_.resize(size);
    Labels pins(size);
    for (Node place = 0; place < size; ++place) {
      place_[skeleton_nodes_[place]] = place;
      pins[place] = pins_[skeleton_nodes_[place]];
    }
    std::vector<Edge> edges;
    edges.reserve(graph_.arc_count() / 2);
    row_nodes_.reserve(graph_.size());
    rows_.reserve(graph_.size());
    for (const Node node : skeleton_nodes_) {
      for (const Arc& arc : graph_.arcs(node)) {
        if (degree_[arc.head] == peeled) continue;
        const Node other = place_[arc.head] == no_node ? walk_row(node, arc.head) : place_[arc.head];
        if (other > place_[node]) edges.push_back({place_[node], other, 1});
      }
    }
    return {graph_.group_count(), std::vector<double>(skeleton_nodes_.size()), std::move(pins), edges};
  }

  // Lists the row that starts with the second node, and returns the place of its other end in the skeleton.
  Node walk_row(Node first, Node node) {
    const auto begin = static_cast<int>(row_nodes_.size());
    bool may_join = true;
    for (Node previous = first; place_[node] == no_node;) {
      place_[node] = in_a_row;
      row_nodes_.push_back(node);
      const Node next = neighbours_xor_[node] ^ previous;
      // A node that its predecessor has joined has another arc on that side, and is left as it is.
      may_join = !may_join || has_weight_[node] != 0 || join_weightless(previous, node, next) != next;
      previous = std::exchange(node, next);
    }
    rows_.push_back({first, node, begin, static_cast<int>(row_nodes_.size())});
    return place_[node];
  }

  // A node of zero weight between two others can join the one from which it is dearer to cut, in both branches and
  // cost. Returns that one, or no_node.
  Node join_weightless(Node previous, Node node, Node next) {
    const Arc& behind = arc_between(node, previous);
    const Arc& ahead = arc_between(node, next);
    if (!is_dearer_to_cut(behind, ahead) && !is_dearer_to_cut(ahead, behind)) return no_node;
    const Node joined = is_dearer_to_cut(behind, ahead) ? previous : next;
    sets_.join(node, joined);
    return joined;
  }

  // A radial part without a pin is connected through one node only, so it must share that node's island.
  void join_radial_nodes(const Graph& skeleton) {
    DepthFirstTree tree(skeleton);
    std::vector<char> done(skeleton.size());
    std::vector<char> is_radial(skeleton.size());
    for (Node root = 0; root < skeleton.size(); ++root) {
      if (done[root] || !skeleton.is_pinned(root)) continue;
      const auto visits = tree.grow(root, skeleton.pins(), no_label);
      for (const DepthFirstTree::Visit& visit : visits.subspan(1)) {
        done[visit.node] = 1;
        const Node parent = visits[visit.parent].node;
        if (is_radial[parent] || (visit.pin_count == 0 && visit.is_cut_off_without_parent())) {
          is_radial[visit.node] = 1;
          sets_.join(skeleton_nodes_[visit.node], skeleton_nodes_[parent]);
        }
      }
    }
  }

  void join_pinned_neighbours(const Graph& skeleton, const Labels& pins, Node place) {
    for (const Arc& arc : skeleton.arcs(place)) {
      if (arc.head < place && pins[arc.head] == pins[place])
        sets_.join(skeleton_nodes_[place], skeleton_nodes_[arc.head]);
    }
  }

  const Graph& graph_;
  Labels pins_;
  DisjointSets sets_;
  // These three leave out the peeled neighbours, and count them as part of the node.
  std::vector<int> degree_;
  std::vector<Node> neighbours_xor_;  // It gives the last neighbour, or with one of two the other, without a search.
  std::vector<int> has_weight_;
  std::vector<Node> place_;  // In the skeleton.
  std::vector<Node> skeleton_nodes_;
  std::vector<Row> rows_;
  std::vector<Node> row_nodes_;
};

}  // namespace

std::optional<BusGraph> reduce(BusGraph problem) {
  Reducer reducer(problem.graph);
  if (!reducer.find_merges()) return std::nullopt;
  return reducer.merged(std::move(problem.node_of_bus));
}

}  // namespace gridsplit
