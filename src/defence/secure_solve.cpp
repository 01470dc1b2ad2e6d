#include <algorithm>

#include "defence/candidate_cuts.hpp"
#include "grid/stopwatch.hpp"
#include "relief/securing.hpp"

namespace gridsplit {
namespace {

// Plans whose shedding differs by less than this are equally good.
constexpr double same_shedding_mw = 0.01;
// Securing takes longer on a larger grid, so the number of further cuts is this divided by the number of buses.
constexpr std::size_t buses_times_tries = 9000;
// Even the largest grid gets this many, so that there is a choice.
constexpr int min_tries = 2;

// Secures each plan offered and keeps the best: the one that keeps all limits with the least shedding or, if none keeps
// them, the one that loses the least load.
class BestSecuredPlan {
 public:
  explicit BestSecuredPlan(const Securing& securing) : securing_(securing) {}

  void offer(Plan plan, bool wins_ties) {
    const std::optional<double> shed_mw = securing_.secure(plan, holds() ? score_.second : unlimited);
    if (!shed_mw) return;
    double lost_mw = plan.secure->shed_mw;
    for (std::size_t island = 0; island < plan.islands.size(); ++island) {
      if (!plan.secure->islands[island].holds) lost_mw += plan.islands[island].load_mw;
    }
    const std::pair score(!plan.secure->holds, plan.secure->holds ? *shed_mw : lost_mw);
    if (best_ && std::pair(score.first, score.second + (wins_ties ? -same_shedding_mw : same_shedding_mw)) >= score_)
      return;
    best_ = std::move(plan);
    score_ = score;
  }

  [[nodiscard]] bool holds() const { return best_ && !score_.first; }
  [[nodiscard]] bool sheds_nothing() const { return holds() && score_.second < same_shedding_mw; }
  [[nodiscard]] Plan& best() { return *best_; }

 private:
  const Securing& securing_;
  std::optional<Plan> best_;
  std::pair<bool, double> score_;  // Whether it breaks a limit, and the MW that it loses. Lower is better.
};

}  // namespace

Plan solve_secure(const Grid& grid, const Problem& problem, const SolveOptions& search, const SecureOptions& options) {
  const Stopwatch stopwatch;
  CandidateCuts cuts(grid, problem, search);
  const Securing securing(grid, cuts.base_plan().outages, options);
  if (!cuts.base_plan().valid()) return cuts.base_plan();

  // The base plan comes last. As a rule it sheds the most, and securing stops early once it sheds more than the best so
  // far.
  const int usual_tries =
      std::clamp(static_cast<int>(buses_times_tries / grid.buses.size()), min_tries, CandidateCuts::max_tries);
  const auto is_interrupted = [&] { return search.interrupt != nullptr && search.interrupt->load(); };
  BestSecuredPlan candidates(securing);
  for (int tried = 0; tried < (candidates.holds() ? usual_tries : CandidateCuts::max_tries); ++tried) {
    if (candidates.sheds_nothing() || is_interrupted()) break;
    if (std::optional<Plan> further_plan = cuts.further_plan(tried)) candidates.offer(std::move(*further_plan), false);
  }
  candidates.offer(cuts.base_plan(), true);
  Plan& best = candidates.best();
  best.secure->seconds = stopwatch.seconds() - best.search->seconds;
  best.search->interrupted = is_interrupted();
  return std::move(best);
}

}  // namespace gridsplit
