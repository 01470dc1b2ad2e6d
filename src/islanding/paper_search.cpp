#include "islanding/searches.hpp"
#include "islanding/tabu_walk.hpp"

namespace gridsplit {

void run_paper_search(SearchState& state, int tenure) {
  constexpr std::int64_t published_iterations = 10'000;
  TabuWalk walk(state, tenure);
  state.budget.begin(published_iterations, Budget::no_limit);
  walk.roam();
}

}  // namespace gridsplit
