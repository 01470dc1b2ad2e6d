#include "islanding/search/piece_finder.hpp"

#include <algorithm>

namespace gridsplit {

PieceFinder::PieceFinder(const Partition& partition, Budget& budget)
    : partition_(partition), graph_(partition.graph()), budget_(budget), marks_(graph_.size()) {
  seeds_.reserve(graph_.size());
  rest_.queue.resize(graph_.size() + 1);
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

// Returns whether it touched the other search. Written without branches, which the processor could not predict here.
inline bool PieceFinder::expand(Search& search, Stamp other) {
  const Label* const labels = partition_.labels().data();
  const Stamp first = first_stamp_;
  const Stamp own = search.stamp;
  int size = search.size;
  int touches = 0;
  for (const Arc arc : graph_.arcs(search.queue[search.expanded++])) {
    const Stamp mark = marks_[arc.head];
    const int is_new = static_cast<int>(labels[arc.head] == island_) & static_cast<int>(mark < first);
    marks_[arc.head] = mark + is_new * (own - mark);
    search.queue[size] = arc.head;
    size += is_new;
    touches |= static_cast<int>(mark == other);
  }
  search.size = size;
  return touches != 0;
}

// The turns are weighed in arcs. A merged node may have hundreds, and while it waits the other side mostly reaches it.
bool PieceFinder::searches_meet() {
  const auto next_arcs = [&](const Search& search) { return std::ssize(graph_.arcs(search.queue[search.expanded])); };
  const bool rest_is_open = !rest_.is_dry();
  std::int64_t rest_arcs = 0;
  std::int64_t probe_arcs = 0;
  bool met = false;
  while (!met && !probe_.is_dry() && !(rest_is_open && rest_.is_dry())) {
    const bool is_rests_turn = rest_is_open && rest_arcs + next_arcs(rest_) < probe_arcs + next_arcs(probe_);
    Search& search = is_rests_turn ? rest_ : probe_;
    (is_rests_turn ? rest_arcs : probe_arcs) += next_arcs(search);
    met = expand(search, is_rests_turn ? probe_.stamp : rest_.stamp);
  }
  budget_.count_work(1 + (rest_arcs + probe_arcs) / 3);
  return met;
}

void PieceFinder::absorb_probe() {
  for (int place = 0; place < probe_.size; ++place) {
    const Node node = probe_.queue[place];
    marks_[node] = rest_.stamp;
    rest_.queue[rest_.size++] = node;
    if (place < probe_.expanded) std::swap(rest_.queue[rest_.expanded++], rest_.queue[rest_.size - 1]);
  }
}

PieceFinder::Found PieceFinder::next() {
  if (seeds_done_ == 0 && !seeds_.empty()) begin(rest_, seeds_[seeds_done_++]);
  while (seeds_done_ < seeds_.size()) {
    const Node seed = seeds_[seeds_done_++];
    if (marks_[seed] >= first_stamp_) continue;
    begin(probe_, seed);
    if (searches_meet()) {
      if (seeds_done_ < seeds_.size()) absorb_probe();
      continue;
    }
    if (!probe_.is_dry()) std::swap(rest_, probe_);
    const auto pins = std::ranges::count_if(piece(), [&](Node node) { return graph_.is_pinned(node); });
    if (pins < partition_.pin_count(island_)) return pins == 0 ? Found::loose_piece : Found::pinned_piece;
    // This piece holds the whole group, so it is the other side, however large, that is cut off.
    std::swap(rest_, probe_);
    while (!probe_.is_dry()) expand(probe_, rest_.stamp);
    budget_.count_work(probe_.size);
    return Found::loose_piece;
  }
  return Found::nothing;
}

}  // namespace gridsplit
