#pragma once

#include <span>
#include <vector>

#include "islanding/proof/trail.hpp"

namespace gridsplit {

/// Sets of literals of which at least one holds. Each is watched at two of its literals, and looked at only when one
/// of those becomes false.
class Clauses {
 public:
  Clauses(Trail& trail, std::int64_t& steps) : trail_(trail), steps_(steps), watchers_(2 * trail.variable_count()) {}

  /// Adds a clause of two or more literals for good, or a learnt one, which spans this many levels. The first two
  /// literals must be open, or the last that became false. Returns the reason that stands for the clause.
  Reason add(std::span<const Literal> literals, int levels = 0);

  /// Makes true each literal that is the last hope of a clause. Returns false on a conflict.
  bool propagate();
  /// Appends the true literals from which the clause implies `implied`.
  void explain(Literal implied, int clause, std::vector<Literal>& causes);
  void undo() { done_ = std::min(done_, trail_.size()); }

  /// Forgets the less useful half of the learnt clauses. The trail must be at level 0, with all propagated.
  void forget_some();
  [[nodiscard]] int learnt_count() const { return learnt_count_; }

 private:
  struct Clause {
    int start;
    int size;
    int levels;
    bool was_used;
  };
  struct Watcher {
    int clause;
    Literal other;  // While it is true, the clause need not be read.
  };

  std::span<Literal> literals_of(const Clause& clause) { return {&literals_[clause.start], std::size_t(clause.size)}; }
  void watch(int clause);
  bool visit_watchers(Literal falsified);

  Trail& trail_;
  std::int64_t& steps_;
  std::vector<Clause> clauses_;
  std::vector<Literal> literals_;
  std::vector<std::vector<Watcher>> watchers_;
  int done_ = 0;
  int learnt_count_ = 0;
};

}  // namespace gridsplit
