#include "shedding/cut_search.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>

#include "platform/interrupt_scope.hpp"

namespace gridsplit {
namespace {

// Plans whose losses differ by less than this are equally good.
constexpr double same_loss_mw = 0.01;

// Every stage takes longer on a larger grid. So a round has this many starts and secured cuts, divided by the buses.
constexpr int buses_times_starts = 45'000;
constexpr int min_starts = 4;
constexpr int max_starts = 14;
constexpr int buses_times_finalists = 3000;
constexpr int max_finalists = 8;
// Annealing soon settles, so that many short runs do better than a few long ones.
constexpr int flows_per_start = 60;
constexpr int min_flows_per_start = 25;  // Before these, a start's estimate says little.
constexpr int flows_per_survivor = 100;
constexpr int flows_per_finalist = 220;
// A smaller grid has fewer moves, and takes fewer flows in proportion.
constexpr double buses_for_all_flows = 1000;
constexpr double least_effort = 0.1;
// A secured cut is improved and secured again, up to this often, while the estimate promises this share of its cost.
constexpr int max_securings_per_cut = 2;
constexpr double least_promised_share = 0.05;
// Without a time limit, a cut that was slow to secure is secured only once. That is, beyond this CutRelief::work(), or
// this much for each bus if that is more.
constexpr std::int64_t slow_securing_work = 25'000;
constexpr std::int64_t slow_securing_work_per_bus = 8;

// With a time limit, the effort doubles from round to round, up to the most. These only size the rounds.
constexpr double most_effort = 4;
constexpr double usual_round_s_per_bus = 2e-4;
constexpr double usual_securing_s_per_bus = 4e-5;

void keep_best(std::vector<EstimatedSplit>& splits, std::size_t count) {
  std::ranges::stable_sort(splits, {}, &EstimatedSplit::cost_mw);
  std::set<Labels> seen;
  std::erase_if(splits,
                [&](const EstimatedSplit& split) { return seen.size() == count || !seen.insert(split.labels).second; });
}

}  // namespace

CutSearch::CutSearch(const Grid& grid, const Plan& base_plan, const Securing& securing, double bound_mw,
                     const SolveOptions& options, const Stopwatch& stopwatch)
    : base_plan_(base_plan),
      securing_(securing),
      weighted_bound_mw_(bound_mw * std::ranges::min(securing.last_resort_rules.priorities)),
      options_(options),
      stopwatch_(stopwatch),
      problem_(grid, base_plan, securing.start),
      random_(options.seed),
      threads_(std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, options.threads)),
      securing_s_(usual_securing_s_per_bus * problem_.grid().size()) {}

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

bool CutSearch::has_met_bound() const { return max_loss_mw() < weighted_bound_mw_ + 2 * same_loss_mw; }

double CutSearch::max_loss_mw() const {
  return best_ && !best_loses_protected_load_ ? best_->weighted_loss_mw() : unlimited;
}

// Of two cuts that lose the same, the one with fewer branches is better.
bool CutSearch::offer(CutRelief& relief) {
  const bool loses_protected_load = relief.loses_protected_load();
  if (best_) {
    const bool has_fewer = relief.plan().tripped.size() < best_->plan().tripped.size();
    if (std::pair(loses_protected_load, relief.weighted_loss_mw() + (has_fewer ? -same_loss_mw : same_loss_mw)) >=
        std::pair(best_loses_protected_load_, best_->weighted_loss_mw()))
      return false;
  }
  best_ = std::move(relief);
  best_loses_protected_load_ = loses_protected_load;
  return true;
}

std::vector<EstimatedSplit> CutSearch::find_starts(int count, int flows) {
  std::vector<std::optional<EstimatedSplit>> found(count);
  const std::uint64_t seed = random_.bits();
  in_parallel(found.size(), [&](std::size_t index) {
    if (index > 1 && is_late()) return;
    platform::throw_if_interrupted();
    Random random(hash_bits(seed + index));
    if (std::optional<Labels> split = problem_.starting_split(starts_made_ + static_cast<int>(index), random))
      anneal(problem_, found[index].emplace(problem_, std::move(*split)), {flows, random.bits(), [] { return false; }});
  });
  starts_made_ += count;
  std::vector<EstimatedSplit> starts;
  for (std::optional<EstimatedSplit>& split : found) {
    if (split) starts.push_back(std::move(*split));
  }
  return starts;
}

void CutSearch::anneal_all(std::vector<EstimatedSplit>& splits, int flows) {
  const std::uint64_t seed = random_.bits();
  in_parallel(splits.size(), [&](std::size_t index) {
    anneal(problem_, splits[index], {flows, hash_bits(seed + index), [&] { return is_late(); }});
  });
}

// Drops the splits that are known, clearly worse than the best, or slow. Each is measured against the best from before,
// so that the result does not depend on which thread ends first.
void CutSearch::secure_all(std::vector<EstimatedSplit>& splits) {
  std::erase_if(splits, [&](const EstimatedSplit& split) {
    return split.branches > problem_.max_branches() || !secured_splits_.insert(split.labels).second;
  });
  std::vector<std::optional<CutRelief>> reliefs(splits.size());
  std::vector<double> spans_s(splits.size());
  const double most_mw = max_loss_mw() + same_loss_mw;
  in_parallel(splits.size(), [&](std::size_t index) {
    if (index >= static_cast<std::size_t>(threads_) && is_late()) return;
    const Stopwatch stopwatch;
    CutRelief relief(securing_, problem_.plan_of(splits[index].labels));
    if (!relief.find_least_loss(most_mw)) return;
    spans_s[index] = stopwatch.seconds();
    splits[index].estimate.learn_from(securing_.start.applied, relief.grid_under_orders(), relief.dark_parts());
    reliefs[index] = std::move(relief);
  });
  std::vector<EstimatedSplit> secured;
  for (std::size_t index = 0; index < splits.size(); ++index) {
    std::optional<CutRelief>& relief = reliefs[index];
    if (!relief) continue;
    securing_s_ = std::max(securing_s_, spans_s[index]);
    const bool was_slow =
        relief->work() > std::max(slow_securing_work, slow_securing_work_per_bus * problem_.grid().size());
    if (offer(*relief)) best_split_ = splits[index];
    if (!was_slow || options_.time_limit_s) secured.push_back(std::move(splits[index]));
  }
  splits = std::move(secured);
}

void CutSearch::secure_base_plan() {
  CutRelief relief(securing_, base_plan_);
  if (relief.find_least_loss()) offer(relief);
}

void CutSearch::run_round(double effort, int breadth) {
  const int buses = problem_.grid().size();
  const auto flows = [effort](int usual) { return static_cast<int>(effort * usual); };
  const auto finalists =
      static_cast<std::size_t>(breadth) * std::clamp(buses_times_finalists / buses, 1, max_finalists);
  std::vector<EstimatedSplit> splits =
      find_starts(breadth * std::clamp(buses_times_starts / buses, min_starts, max_starts),
                  std::max(flows(flows_per_start), min_flows_per_start));
  keep_best(splits, splits.size());
  std::vector<Labels> all_starts(splits.size());
  std::ranges::transform(splits, all_starts.begin(), &EstimatedSplit::labels);
  keep_best(splits, finalists + 1);
  if (best_split_) splits.push_back(*best_split_);
  // Only the best start and the best so far do this, as they would otherwise all become the same, and leave securing no
  // choice.
  in_parallel(splits.size(), [&](std::size_t index) {
    if ((index == 0 || (best_split_ && index + 1 == splits.size())) && !is_late())
      take_over_better_regions(problem_, splits[index], all_starts);
  });
  anneal_all(splits, flows(flows_per_survivor));
  keep_best(splits, finalists + (best_split_ ? 1 : 0));
  anneal_all(splits, flows(flows_per_finalist));
  for (int securings = 1; !best_ || !is_late(); ++securings) {
    secure_all(splits);
    if (securings == max_securings_per_cut || splits.empty() || has_met_bound()) return;
    std::vector<double> secured_costs_mw(splits.size());
    std::ranges::transform(splits, secured_costs_mw.begin(), &EstimatedSplit::cost_mw);
    anneal_all(splits, flows(flows_per_finalist));
    auto secured_cost_mw = secured_costs_mw.begin();
    std::erase_if(splits, [&](const EstimatedSplit& split) {
      return split.cost_mw() > (1 - least_promised_share) * *secured_cost_mw++;
    });
  }
}

void CutSearch::run() {
  const int buses = problem_.grid().size();
  // On a large grid, the plan's own cut is not worth the time that it takes: the best-balanced cut sheds far more.
  if (2 * buses <= buses_times_finalists) secure_base_plan();
  const double effort = std::clamp(buses / buses_for_all_flows, least_effort, 1.0);
  if (!options_.time_limit_s && !has_met_bound()) run_round(effort, 1);
  for (double growth = 1; options_.time_limit_s && !has_met_bound() && (!is_late() || (!best_ && growth == 1));
       growth = std::min(2 * growth, most_effort)) {
    const double rounds_left = (*options_.time_limit_s - stopwatch_.seconds()) / (usual_round_s_per_bus * buses);
    run_round(effort * std::clamp(rounds_left, least_effort, growth), threads_);
  }
  if (!best_) secure_base_plan();
}

}  // namespace gridsplit
