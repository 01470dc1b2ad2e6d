#include "islanding/search/cut_placer.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace gridsplit {
namespace {

// Evening out converges geometrically, and nearly always well within this many sweeps.
constexpr int max_evening_sweeps = 20;
// What one subset sum may try beyond its first choice. With many places, a good sum is found long before.
constexpr int max_backtracking_steps = 200;
// The rough cost of each step, in the node visits that the budget counts.
constexpr int work_per_listed_cut = 3;
constexpr int work_per_tried_cut = 2;
constexpr int chains_scanned_per_work = 8;

}  // namespace

CutPlacer::CutPlacer(const JunctionGraph& junctions, double precision_mw, Budget& budget)
    : junctions_(junctions),
      budget_(budget),
      pair_precision_mw_(precision_mw / junctions.graph().group_count()),
      surpluses_mw_(junctions.graph().group_count()) {
  cuts_.reserve(junctions.chains().size());
  pairs_.reserve(std::min(junctions.chains().size(), surpluses_mw_.size() * surpluses_mw_.size()));
  full_labels_.reserve(junctions.full().size());
}

// Lists the cuts by pair, each pair's from the widest slack to the narrowest, so that the fine adjustments come last.
void CutPlacer::list_cuts(const Labels& labels) {
  const std::span<const JunctionGraph::Chain> chains = junctions_.chains();
  const int island_count = junctions_.graph().group_count();
  cuts_.clear();
  for (int number = 0; number < std::ssize(chains); ++number) {
    const Label first = labels[chains[number].first];
    const Label second = labels[chains[number].second];
    if (first == second) continue;
    cuts_.push_back({.pair_number = std::min(first, second) * island_count + std::max(first, second),
                     .slack_mw = chains[number].slack_mw,
                     .chain = number,
                     .sign = first < second ? 1.0 : -1.0});
  }
  std::ranges::sort(cuts_, {}, [](const Cut& cut) { return std::tuple(cut.pair_number, -cut.slack_mw, cut.chain); });
  pairs_.clear();
  for (int at = static_cast<int>(cuts_.size()) - 1; at >= 0; --at) {
    Cut& cut = cuts_[at];
    if (pairs_.empty() || cut.pair_number != cuts_[at + 1].pair_number)
      pairs_.push_back({cut.pair_number / island_count, cut.pair_number % island_count, at, at + 1});
    IslandPair& pair = pairs_.back();
    pair.begin = at;
    pair.places += chains[cut.chain].length;
    cut.later_slack_mw = pair.slack_mw;
    pair.slack_mw += cut.slack_mw;
  }
  std::ranges::sort(pairs_, {}, [](const IslandPair& pair) { return std::pair(pair.places, pair.begin); });
  budget_.count_work(1 + std::ssize(chains) / chains_scanned_per_work + work_per_listed_cut * std::ssize(cuts_));
}

void CutPlacer::even_out(std::span<IslandPair> pairs) {
  for (int sweep = 0; sweep < max_evening_sweeps; ++sweep) {
    double changes_mw = 0;
    for (IslandPair& pair : pairs) {
      const double wanted_mw = pair.shifted_mw + (surpluses_mw_[pair.second] - surpluses_mw_[pair.first]) / 2;
      const double change_mw = std::clamp(wanted_mw, -pair.slack_mw, pair.slack_mw) - pair.shifted_mw;
      pair.shifted_mw += change_mw;
      surpluses_mw_[pair.first] += change_mw;
      surpluses_mw_[pair.second] -= change_mw;
      changes_mw += std::abs(change_mw);
    }
    budget_.count_work(1 + std::ssize(pairs) / 2);
    if (changes_mw <= pair_precision_mw_) return;
  }
}

// A branch and bound over the pair's cuts from `at` on, which should together shift `wanted_mw`. Each cut first tries
// the place nearest to its share of that.
void CutPlacer::try_places(const IslandPair& pair, int at, double wanted_mw) {
  if (at == pair.end) {
    least_miss_mw_ = wanted_mw;
    for (int done = pair.begin; done < pair.end; ++done) cuts_[done].place = cuts_[done].tried_place;
    return;
  }
  --steps_left_;
  budget_.count_work(work_per_tried_cut);
  Cut& cut = cuts_[at];
  const JunctionGraph::Chain& chain = junctions_.chains()[cut.chain];
  const auto for_each_place = [&](auto visit) {
    double shift_mw = -chain.middle_mw;
    int place = 0;
    for (const Node node : junctions_.nodes_of(chain)) {
      visit(place++, cut.sign * shift_mw);
      shift_mw += junctions_.full().weight_mw(node);
    }
    visit(place, cut.sign * shift_mw);
  };
  const auto try_place = [&](int place, double shift_mw) {
    if (std::abs(wanted_mw - shift_mw) - cut.later_slack_mw >= std::abs(least_miss_mw_) - pair_precision_mw_ / 2)
      return;
    cut.tried_place = place;
    try_places(pair, at + 1, wanted_mw - shift_mw);
  };
  const double share_mw = cut.slack_mw > 0 ? wanted_mw * cut.slack_mw / (cut.slack_mw + cut.later_slack_mw) : 0;
  int nearest_place = 0;
  double nearest_mw = unlimited;
  for_each_place([&](int place, double shift_mw) {
    if (std::abs(shift_mw - share_mw) >= std::abs(nearest_mw - share_mw)) return;
    nearest_place = place;
    nearest_mw = shift_mw;
  });
  try_place(nearest_place, nearest_mw);
  if (std::abs(least_miss_mw_) <= pair_precision_mw_) return;
  for_each_place([&](int place, double shift_mw) {
    if (place != nearest_place && steps_left_ > 0) try_place(place, shift_mw);
  });
}

double CutPlacer::place(const Labels& labels, std::span<const double> surpluses_mw) {
  std::ranges::copy(surpluses_mw, surpluses_mw_.begin());
  list_cuts(labels);
  for (std::size_t number = 0; number < pairs_.size(); ++number) {
    even_out(std::span(pairs_).subspan(number));
    const IslandPair& pair = pairs_[number];
    least_miss_mw_ = unlimited;
    steps_left_ = pair.end - pair.begin + max_backtracking_steps;
    try_places(pair, pair.begin, pair.shifted_mw);
    surpluses_mw_[pair.first] -= least_miss_mw_;
    surpluses_mw_[pair.second] += least_miss_mw_;
  }
  double imbalance_mw = 0;
  for (const double surplus_mw : surpluses_mw_) imbalance_mw += std::abs(surplus_mw);
  return imbalance_mw;
}

const Labels& CutPlacer::full_labels(const Labels& labels) {
  junctions_.expand(labels, full_labels_);
  for (const Cut& cut : cuts_) {
    const JunctionGraph::Chain& chain = junctions_.chains()[cut.chain];
    for (const Node node : junctions_.nodes_of(chain).first(cut.place)) full_labels_[node] = labels[chain.first];
  }
  budget_.count_work(std::ssize(full_labels_) / chains_scanned_per_work);
  return full_labels_;
}

}  // namespace gridsplit
