#include "islanding/search/piece_finder.hpp"

#include <algorithm>

namespace gridsplit {
namespace {

// The budget counts node visits, and a node of a power grid has about three arcs.
constexpr int arcs_per_work = 3;

}  // namespace

PieceFinder::PieceFinder(const Partition& partition, Budget& budget)
    : partition_(partition), graph_(partition.graph()), budget_(budget), marks_(graph_.size()) {
  seeds_.reserve(graph_.size());
  connected_.queue.resize(graph_.size() + 1);
  probe_.queue.resize(graph_.size() + 1);
}

void PieceFinder::start(Label island, Node without) {
  island_ = island;
  first_stamp_ = ++last_stamp_;
  if (without != no_node) marks_[without] = first_stamp_;
  seeds_.clear();
  seeds_done_ = 0;
}

inline void PieceFinder::begin(Search& search, Node seed) {
  search.queue[0] = seed;
  search.size = 1;
  search.expanded = 0;
  search.stamp = marks_[seed] = ++last_stamp_;
}

// Visits one more node, and returns whether it touched the other search. The loop has no `if`, as the processor could
// not predict its outcome.
inline bool PieceFinder::expand(Search& search, Stamp other) {
  const Label* const labels = partition_.labels().data();
  Stamp* const marks = marks_.data();
  Node* const queue = search.queue.data();
  const Label island = island_;
  const Stamp first = first_stamp_;
  const Stamp own = search.stamp;
  int size = search.size;
  int touches = 0;
  for (const Arc& arc : graph_.arcs(queue[search.expanded++])) {
    const Node head = arc.head;
    const Stamp mark = marks[head];
    const int is_new = static_cast<int>(labels[head] == island) & static_cast<int>(mark < first);
    marks[head] = mark + is_new * (own - mark);
    queue[size] = head;
    size += is_new;
    touches |= static_cast<int>(mark == other);
  }
  search.size = size;
  return touches != 0;
}

// The search that has scanned fewer arcs goes next. A merged node may have hundreds of arcs, and the other search
// mostly reaches it before they have to be scanned.
bool PieceFinder::searches_meet() {
  const auto next_arcs = [&](const Search& search) { return std::ssize(graph_.arcs(search.queue[search.expanded])); };
  const bool connected_can_grow = !connected_.is_exhausted();
  std::int64_t connected_arcs = 0;
  std::int64_t probe_arcs = 0;
  bool met = false;
  while (!met && !probe_.is_exhausted() && !(connected_can_grow && connected_.is_exhausted())) {
    const bool is_connected_next =
        connected_can_grow && connected_arcs + next_arcs(connected_) < probe_arcs + next_arcs(probe_);
    Search& search = is_connected_next ? connected_ : probe_;
    (is_connected_next ? connected_arcs : probe_arcs) += next_arcs(search);
    met = expand(search, is_connected_next ? probe_.stamp : connected_.stamp);
  }
  budget_.count_work(2 + (connected_arcs + probe_arcs) / arcs_per_work);
  return met;
}

void PieceFinder::merge_probe_into_connected() {
  for (int place = 0; place < probe_.size; ++place) {
    const Node node = probe_.queue[place];
    marks_[node] = connected_.stamp;
    connected_.queue[connected_.size++] = node;
    if (place < probe_.expanded)
      std::swap(connected_.queue[connected_.expanded++], connected_.queue[connected_.size - 1]);
  }
}

PieceFinder::Found PieceFinder::next() {
  if (seeds_done_ == 0 && !seeds_.empty()) begin(connected_, seeds_[seeds_done_++]);
  while (seeds_done_ < seeds_.size()) {
    const Node seed = seeds_[seeds_done_++];
    if (marks_[seed] >= first_stamp_) continue;
    begin(probe_, seed);
    if (searches_meet()) {
      if (seeds_done_ < seeds_.size()) merge_probe_into_connected();
      continue;
    }
    if (!probe_.is_exhausted()) std::swap(connected_, probe_);
    const auto pins = std::ranges::count_if(piece(), [&](Node node) { return graph_.is_pinned(node); });
    if (pins < partition_.pin_count(island_)) return pins == 0 ? Found::unpinned_piece : Found::pinned_piece;
    // This piece holds the whole group, so it is the other side, however large, that is cut off.
    std::swap(connected_, probe_);
    while (!probe_.is_exhausted()) expand(probe_, connected_.stamp);
    budget_.count_work(probe_.size);
    return Found::unpinned_piece;
  }
  return Found::nothing;
}

bool PieceFinder::can_leave(Node node, std::vector<Node>& leaving) {
  leaving.clear();
  start(partition_.label(node), node);
  for (const Arc& arc : graph_.arcs(node)) seed(arc.head);
  for (Found found = next(); found != Found::nothing; found = next()) {
    if (found == Found::pinned_piece) return false;
    leaving.insert(leaving.end(), piece().begin(), piece().end());
  }
  return true;
}

}  // namespace gridsplit
