#include <algorithm>

#include "defence/candidate_cuts.hpp"
#include "grid/stopwatch.hpp"
#include "relief/securing.hpp"

namespace gridsplit {
namespace {

constexpr double same_shedding_mw = 0.01;
constexpr std::size_t buses_times_tries = 9000;

// The best of the plans offered: the one that holds with the least shedding, or else saves the most load.
class Shortlist {
 public:
  explicit Shortlist(const Securing& securing) : securing_(securing) {}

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
  [[nodiscard]] bool is_perfect() const { return holds() && score_.second < same_shedding_mw; }
  [[nodiscard]] Plan& best() { return *best_; }

 private:
  const Securing& securing_;
  std::optional<Plan> best_;
  std::pair<bool, double> score_;
};

}  // namespace

Plan solve_secure(const Grid& grid, const Problem& problem, const SolveOptions& search, const SecureOptions& options) {
  const Stopwatch stopwatch;
  CandidateCuts cuts(grid, problem, search);
  const Securing securing(grid, cuts.own().outages, options);
  if (!cuts.own().valid()) return cuts.own();

  // The problem's own cut comes last: as a rule it sheds the most, which is soon seen once another has set the mark.
  const int usual_tries =
      std::clamp(static_cast<int>(buses_times_tries / grid.buses.size()), 2, CandidateCuts::most_tries);
  const auto is_interrupted = [&] { return search.interrupt != nullptr && search.interrupt->load(); };
  Shortlist shortlist(securing);
  for (int tried = 0; tried < (shortlist.holds() ? usual_tries : CandidateCuts::most_tries); ++tried) {
    if (shortlist.is_perfect() || is_interrupted()) break;
    if (std::optional<Plan> other = cuts.other(tried)) shortlist.offer(std::move(*other), false);
  }
  shortlist.offer(cuts.own(), true);
  Plan& best = shortlist.best();
  best.secure->seconds = stopwatch.seconds() - best.search->seconds;
  best.search->interrupted = is_interrupted();
  return std::move(best);
}

}  // namespace gridsplit
