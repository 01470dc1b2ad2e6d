#include "shedding/cut_search.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <future>
#include <thread>

#include "platform/interrupt_scope.hpp"

namespace gridsplit {
namespace {

// Plans whose losses differ by less than this are equally good.
constexpr double same_loss_mw = 0.01;

constexpr int min_starts = 6;
constexpr int max_starts = 16;
constexpr int buses_times_starts = 12'000;
constexpr int flows_per_start = 250;
constexpr int flows_per_survivor = 600;
constexpr int flows_per_finalist = 800;
constexpr double buses_for_all_flows = 1500;
constexpr double least_effort = 0.05;
constexpr double usual_round_s_per_bus = 3e-4;
constexpr double usual_securing_s_per_bus = 4e-5;
constexpr double most_effort = 8;

void keep_best(std::vector<EstimatedSplit>& splits, std::size_t count) {
  std::ranges::stable_sort(splits, {}, &EstimatedSplit::cost_mw);
  std::set<Labels> seen;
  std::erase_if(splits,
                [&](const EstimatedSplit& split) { return seen.size() == count || !seen.insert(split.labels).second; });
}

}  // namespace

CutSearch::CutSearch(const Grid& grid, const Plan& base_plan, const Securing& securing, const SolveOptions& options,
                     const Stopwatch& stopwatch)
    : base_plan_(base_plan),
      securing_(securing),
      options_(options),
      stopwatch_(stopwatch),
      problem_(grid, base_plan, securing.start),
      random_(options.seed),
      threads_(std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, options.threads)),
      securing_s_(usual_securing_s_per_bus * problem_.grid.size()) {}

void CutSearch::in_parallel(std::size_t count, const std::function<void(std::size_t)>& job) const {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    const platform::InterruptScope scope(options_.interrupt);
    for (std::size_t index = next++; index < count; index = next++) job(index);
  };
  std::vector<std::future<void>> others;
  for (std::size_t thread = 1; thread < std::min<std::size_t>(threads_, count); ++thread)
    others.push_back(std::async(std::launch::async, work));
  work();
  for (std::future<void>& other : others) other.get();
}

// What is left of the time must do for one more securing, and for thinning the orders.
bool CutSearch::is_late() const {
  return options_.time_limit_s && stopwatch_.seconds() + 2 * securing_s_ > *options_.time_limit_s;
}

bool CutSearch::loses_nothing() const { return max_loss_mw() < same_loss_mw; }

double CutSearch::max_loss_mw() const {
  return best_ && !best_loses_protected_load_ ? best_->weighted_loss_mw() : unlimited;
}

bool CutSearch::offer(CutRelief& relief, bool wins_ties) {
  const bool loses_protected_load = relief.loses_protected_load();
  if (best_) {
    const bool is_preferred = wins_ties || relief.plan().tripped.size() < best_->plan().tripped.size();
    if (std::pair(loses_protected_load, relief.weighted_loss_mw() + (is_preferred ? -same_loss_mw : same_loss_mw)) >=
        std::pair(best_loses_protected_load_, best_->weighted_loss_mw()))
      return false;
  }
  best_ = std::move(relief);
  best_loses_protected_load_ = loses_protected_load;
  is_base_plan_best_ = wins_ties;
  return true;
}

std::vector<EstimatedSplit> CutSearch::find_starts(int count, int flows) {
  std::vector<std::optional<EstimatedSplit>> found(count);
  const std::uint64_t seed = random_.bits();
  in_parallel(found.size(), [&](std::size_t index) {
    if (index > 0 && is_late()) return;
    Random random(hash_bits(seed + index));
    const int number = starts_made_ + static_cast<int>(index);
    std::optional<Labels> split = number == 1 ? problem_.given_split() : problem_.starting_split(number, random);
    if (!split || split->empty()) return;
    anneal(problem_, found[index].emplace(problem_, std::move(*split)),
           {flows, .5, random.bits(), [&] { return is_late(); }});
  });
  starts_made_ += count;
  std::vector<EstimatedSplit> starts;
  for (std::optional<EstimatedSplit>& split : found) {
    if (split) starts.push_back(std::move(*split));
  }
  return starts;
}

void CutSearch::anneal_all(std::vector<EstimatedSplit>& splits, int flows, double heat) {
  const std::uint64_t seed = random_.bits();
  in_parallel(splits.size(), [&](std::size_t index) {
    anneal(problem_, splits[index], {flows, heat, hash_bits(seed + index), [&] { return is_late(); }});
  });
}

// Each is measured against the best from before, so that the result does not depend on which thread ends first.
void CutSearch::secure_all(std::vector<EstimatedSplit>& splits) {
  std::erase_if(splits, [&](const EstimatedSplit& split) {
    return split.branches > problem_.max_branches || !secured_splits_.insert(split.labels).second;
  });
  std::vector<std::optional<CutRelief>> reliefs(splits.size());
  std::vector<double> spans_s(splits.size());
  const double most_mw = max_loss_mw();
  in_parallel(splits.size(), [&](std::size_t index) {
    if (index >= static_cast<std::size_t>(threads_) && is_late()) return;
    const Stopwatch stopwatch;
    CutRelief relief(securing_, problem_.plan_of(splits[index].labels));
    if (!relief.find_least_loss(most_mw)) {
      return;
    }
    spans_s[index] = stopwatch.seconds();

    splits[index].estimate.learn_from(securing_.start.applied, relief.grid_under_orders(), relief.dark_parts());

    reliefs[index] = std::move(relief);
  });
  std::vector<EstimatedSplit> secured;
  for (std::size_t index = 0; index < splits.size(); ++index) {
    if (!reliefs[index]) continue;
    securing_s_ = std::max(securing_s_, spans_s[index]);
    if (offer(*reliefs[index], false)) best_split_ = splits[index];
    secured.push_back(std::move(splits[index]));
  }
  splits = std::move(secured);
}

void CutSearch::secure_base_plan() {
  CutRelief relief(securing_, base_plan_);
  if (relief.find_least_loss(max_loss_mw() + same_loss_mw)) offer(relief, true);
}

void CutSearch::run_round(double effort, int starts) {
  const auto flows = [effort](double usual) { return static_cast<int>(effort * usual); };

  std::vector<EstimatedSplit> splits = find_starts(starts, flows(flows_per_start));

  keep_best(splits, std::max(starts / 3, starts - 2 * (int)min_starts));
  anneal_all(splits, flows(flows_per_survivor), 1);
  keep_best(splits, std::max(starts / (int)min_starts, starts - 2 * (int)min_starts));
  if (best_split_) splits.push_back(*best_split_);
  for (int pass = 0; pass < 2 && !splits.empty(); ++pass) {
    if (best_ && is_late()) return;
    anneal_all(splits, flows(flows_per_finalist), 1);

    secure_all(splits);
    if (loses_nothing()) return;
  }
}

void CutSearch::run() {
  const int buses = problem_.grid.size();
  const bool is_small = buses * max_starts <= buses_times_starts;
  if (is_small) secure_base_plan();
  const int starts = std::clamp(buses_times_starts / buses, (int)min_starts, max_starts);
  double effort = std::clamp(buses / buses_for_all_flows, least_effort, 1.0);
  if (!options_.time_limit_s) {
    if (!loses_nothing()) run_round(effort, starts);
  } else {
    for (double growth = 1; !loses_nothing() && (!best_ || !is_late()) && (growth == 1 || !is_late());
         growth = std::min(2 * growth, most_effort)) {
      const double rounds_left = (*options_.time_limit_s - stopwatch_.seconds()) / (usual_round_s_per_bus * buses);
      run_round(effort * std::clamp(rounds_left, least_effort, growth), starts * threads_);
    }
  }
  if (!best_ || (!is_small && 0 && !is_late())) secure_base_plan();
}

}  // namespace gridsplit
