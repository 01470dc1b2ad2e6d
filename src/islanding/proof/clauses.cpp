#include "islanding/proof/clauses.hpp"

#include <algorithm>
#include <iterator>
#include <tuple>
#include <utility>

namespace gridsplit {

Reason Clauses::add(std::span<const Literal> literals, int levels) {
  const auto clause = static_cast<int>(clauses_.size());
  clauses_.push_back({static_cast<int>(literals_.size()), static_cast<int>(literals.size()), levels, true});
  literals_.insert(literals_.end(), literals.begin(), literals.end());
  if (levels > 0) ++learnt_count_;
  watch(clause);
  return {Reason::Rule::clause, clause};
}

void Clauses::watch(int clause) {
  const std::span<const Literal> literals = literals_of(clauses_[clause]);
  watchers_[literals[0]].push_back({clause, literals[1]});
  watchers_[literals[1]].push_back({clause, literals[0]});
}

bool Clauses::propagate() {
  while (done_ < trail_.size()) {
    if (!visit_watchers(negation(trail_[done_++]))) return false;
  }
  return true;
}

bool Clauses::visit_watchers(Literal falsified) {
  std::vector<Watcher>& watchers = watchers_[falsified];
  steps_ += 1 + std::ssize(watchers);
  bool holds = true;
  auto kept = watchers.begin();
  for (Watcher watcher : watchers) {
    if (holds && !trail_.is_true(watcher.other)) {
      const std::span<Literal> literals = literals_of(clauses_[watcher.clause]);
      if (literals[0] == falsified) std::swap(literals[0], literals[1]);
      watcher.other = literals[0];
      if (!trail_.is_true(watcher.other)) {
        const auto hope =
            std::find_if(literals.begin() + 2, literals.end(), [&](Literal other) { return !trail_.is_false(other); });
        steps_ += hope - literals.begin();
        if (hope != literals.end()) {
          std::swap(literals[1], *hope);
          watchers_[literals[1]].push_back(watcher);
          continue;
        }
        holds = trail_.imply(watcher.other, {Reason::Rule::clause, watcher.clause});
      }
    }
    *kept++ = watcher;
  }
  watchers.erase(kept, watchers.end());
  return holds;
}

void Clauses::explain(Literal implied, int clause, std::vector<Literal>& causes) {
  clauses_[clause].was_used = true;
  for (const Literal literal : literals_of(clauses_[clause])) {
    if (literal != implied) causes.push_back(negation(literal));
  }
}

// Clauses that span few levels are the most useful (Audemard and Simon, 2009), and so are those used of late.
void Clauses::forget_some() {
  constexpr int levels_always_kept = 2;
  const auto rank = [](const Clause& clause) {
    return std::tuple(clause.levels > levels_always_kept, !clause.was_used, clause.levels, -clause.start);
  };
  std::vector<Clause> old_clauses = std::exchange(clauses_, {});
  const std::vector<Literal> old_literals = std::exchange(literals_, {});
  std::ranges::sort(old_clauses, {}, rank);
  old_clauses.resize(old_clauses.size() - learnt_count_ / 2);
  for (std::vector<Watcher>& watchers : watchers_) watchers.clear();
  learnt_count_ = 0;
  std::vector<Literal> open;
  for (const Clause& clause : old_clauses) {
    const std::span<const Literal> literals = std::span(old_literals).subspan(clause.start, clause.size);
    if (std::ranges::any_of(literals, [&](Literal literal) { return trail_.is_true(literal); })) continue;
    open.clear();
    std::ranges::copy_if(literals, std::back_inserter(open), [&](Literal literal) { return trail_.is_open(literal); });
    add(open, clause.levels);
    clauses_.back().was_used = clause.levels == 0;
  }
  steps_ += std::ssize(old_literals);
}

}  // namespace gridsplit
