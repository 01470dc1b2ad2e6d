#include "islanding/proof/learning_search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gridsplit {
namespace {

// The rough cost of a node visit, which the budget counts, and of the dearer operations here, in steps.
constexpr int steps_per_work = 8;
constexpr int steps_per_heap_pop = 8;
constexpr int steps_per_new_variable = 50;
// Times Luby's sequence. Frequent restarts keep the search near the guide, and rare ones let it finish a hard corner.
constexpr int conflicts_per_restart = 50;
// More clauses rule out more, but slow every step. The allowance grows, so that the search ends for certain.
constexpr int first_max_learnt = 2000;
constexpr int max_learnt_growth = 100;
// Deeper searches for redundant causes seldom find any.
constexpr int max_redundancy_depth = 8;

enum BlameMark : std::uint8_t { unmarked, blamed, not_redundant };

// 1, 1, 2, 1, 1, 2, 4, ... (Luby, Sinclair and Zuckerman, 1993).
int luby(unsigned turn) {
  while (!std::has_single_bit(turn + 1)) turn -= std::bit_floor(turn) - 1;
  return static_cast<int>((turn + 1) / 2);
}

}  // namespace

LearningSearch::LearningSearch(const Graph& graph)
    : graph_(graph),
      trail_(graph.group_count(), reachable_islands(graph)),
      clauses_(trail_, steps_),
      connectivity_(graph, trail_, steps_),
      surplus_limits_(graph, trail_, steps_),
      order_(trail_.variable_count()),
      split_(graph.size()),
      marks_(trail_.variable_count()) {
  const std::vector<Node> roots = island_roots(graph);
  for (Node node = 0; node < graph.size(); ++node) add_node_rules(node, roots);
  // Until conflicts show what matters, the heaviest nodes are placed first.
  double heaviest_mw = std::numeric_limits<double>::min();
  for (Node node = 0; node < graph.size(); ++node) heaviest_mw = std::max(heaviest_mw, std::abs(graph.weight_mw(node)));
  preferred_.push_back(always_true);
  for (int variable = 1; variable < trail_.variable_count(); ++variable) {
    preferred_.push_back(2 * variable);
    order_.raise(variable, std::abs(graph.weight_mw(trail_.excluded_by(negation(2 * variable)).node)) / heaviest_mw);
    order_.insert(variable);
  }
  guide_ = preferred_;
  steps_ += std::int64_t{steps_per_new_variable} * trail_.variable_count();
}

void LearningSearch::add_rule(std::vector<Literal> literals) {
  if (std::ranges::find(literals, always_true) != literals.end()) return;
  std::erase(literals, always_false);
  if (literals.size() == 1) {
    trail_.imply(literals.front(), {});
  } else {
    clauses_.add(literals);
  }
}

// The node lies in exactly one island, and unless it is the root, so does one of its neighbours.
void LearningSearch::add_node_rules(Node node, const std::vector<Node>& roots) {
  std::vector<Literal> choices;
  for (Label group = 0; group < graph_.group_count(); ++group) {
    const Literal literal = trail_.lies_in(node, group);
    if (literal == always_false) continue;
    choices.push_back(literal);
    if (node == roots[group]) continue;
    std::vector<Literal> support = {negation(literal)};
    for (const Arc arc : graph_.arcs(node)) support.push_back(trail_.lies_in(arc.head, group));
    add_rule(std::move(support));
  }
  if (choices.size() <= 2) return;
  clauses_.add(choices);
  for (std::size_t one = 0; one < choices.size(); ++one) {
    for (std::size_t other = 0; other < one; ++other)
      clauses_.add({{negation(choices[one]), negation(choices[other])}});
  }
}

void LearningSearch::guide(const Labels& split) {
  return_to(0);
  for (int variable = 1; variable < trail_.variable_count(); ++variable) {
    const auto [node, group] = trail_.excluded_by(negation(2 * variable));
    preferred_[variable] = split[node] == group ? 2 * variable : negation(2 * variable);
  }
  guide_ = preferred_;
}

LearningSearch::Result LearningSearch::find_below(double limit_mw, Budget& budget, std::int64_t end_work) {
  if (limit_mw < limit_mw_) {
    return_to(0);
    surplus_limits_.lower_limit(limit_mw_ = limit_mw);
  }
  while (!budget.spent() && budget.work() < end_work) {
    if (!propagate()) {
      if (!learn_from_conflict()) return Result::none_exists;
    } else if (conflicts_until_restart_ <= 0) {
      restart();
    } else if (!decide() && read_split() < limit_mw_) {
      return Result::found;
    }
    budget.count_work(steps_ / steps_per_work);
    steps_ %= steps_per_work;
  }
  return Result::unfinished;
}

// The cheaper rules go first.
bool LearningSearch::propagate() {
  for (;;) {
    if (!clauses_.propagate()) return false;
    const int size = trail_.size();
    if (!connectivity_.propagate()) return false;
    if (trail_.size() > size) continue;
    if (!surplus_limits_.propagate()) return false;
    if (trail_.size() == size) return true;
  }
}

// Returns false if every node is placed.
bool LearningSearch::decide() {
  while (!order_.empty()) {
    const Literal literal = preferred_[order_.pop()];
    steps_ += steps_per_heap_pop;
    if (!trail_.is_open(literal)) continue;
    surplus_limits_.save_level();
    trail_.decide(literal);
    return true;
  }
  return false;
}

// Returns the imbalance. It may break the limit at a side that was not watched, so that side is watched from here on.
double LearningSearch::read_split() {
  std::vector<double> surpluses_mw(graph_.group_count());
  for (Node node = 0; node < graph_.size(); ++node) {
    split_[node] = static_cast<Label>(std::countr_zero(trail_.islands(node)));
    surpluses_mw[split_[node]] += graph_.weight_mw(node);
  }
  double imbalance_mw = 0;
  GroupSet side = 0;
  for (Label group = 0; group < graph_.group_count(); ++group) {
    imbalance_mw += std::abs(surpluses_mw[group]);
    if (surpluses_mw[group] > 0) side |= only(group);
  }
  return_to(0);
  surplus_limits_.watch(side);
  return imbalance_mw;
}

void LearningSearch::return_to(int level) {
  if (level >= trail_.level()) return;
  for (int place = trail_.end_of(level); place < trail_.size(); ++place) {
    preferred_[variable_of(trail_[place])] = trail_[place];
    order_.insert(variable_of(trail_[place]));
  }
  steps_ += 2 * (trail_.size() - trail_.end_of(level));
  trail_.return_to(level);
  clauses_.undo();
  connectivity_.undo();
  surplus_limits_.undo();
}

void LearningSearch::restart() {
  return_to(0);
  conflicts_until_restart_ = conflicts_per_restart * luby(++restarts_);
  preferred_ = guide_;
  if (clauses_.learnt_count() < first_max_learnt + max_learnt_growth * times_forgotten_) return;
  clauses_.forget_some();
  ++times_forgotten_;
}

void LearningSearch::explain(Literal implied, Reason reason, std::vector<Literal>& causes) {
  if (reason.rule == Reason::Rule::clause) return clauses_.explain(implied, reason.index, causes);
  if (reason.rule == Reason::Rule::wall) return connectivity_.explain(reason.index, causes);
  // One wall often cuts off many nodes. To blame it in their place makes the clause both shorter and more general.
  scratch_.clear();
  surplus_limits_.explain(implied, reason.index, scratch_);
  for (const Literal literal : scratch_) {
    if (const Reason cause = trail_.reason_of(literal); cause.rule == Reason::Rule::wall) {
      connectivity_.explain(cause.index, causes);
    } else {
      causes.push_back(literal);
    }
  }
}

// Returns false if the conflict follows from no decision.
bool LearningSearch::learn_from_conflict() {
  if (trail_.level() == 0) return false;
  const Trail::Conflict conflict = trail_.conflict();
  causes_.assign(1, negation(conflict.literal));
  explain(conflict.literal, conflict.reason, causes_);
  int level = 0;
  for (const Literal literal : causes_) level = std::max(level, trail_.level_of(literal));
  if (level == 0) return false;
  return_to(level);
  resolve_to_one_cause();
  drop_redundant_causes();

  std::ranges::sort(learnt_, std::greater(), [&](Literal literal) { return trail_.place_of(literal); });
  int levels = 1;
  for (std::size_t place = 1; place < learnt_.size(); ++place) {
    if (trail_.level_of(learnt_[place]) != trail_.level_of(learnt_[place - 1])) ++levels;
  }
  return_to(learnt_.size() == 1 ? 0 : trail_.level_of(learnt_[1]));
  trail_.imply(learnt_[0], learnt_.size() == 1 ? Reason{} : clauses_.add(learnt_, levels));
  order_.fade();
  --conflicts_until_restart_;
  return true;
}

// Replaces the causes of the last level by their own causes, the latest first, until one is left.
void LearningSearch::resolve_to_one_cause() {
  learnt_.assign(1, always_false);
  int at_last_level = 0;
  for (int place = trail_.size();;) {
    steps_ += 2 * std::ssize(causes_);
    for (const Literal literal : causes_) {
      const int variable = variable_of(literal);
      if (marks_[variable] != unmarked || trail_.level_of(literal) == 0) continue;
      marks_[variable] = blamed;
      marked_.push_back(variable);
      order_.raise(variable);
      if (trail_.level_of(literal) == trail_.level()) {
        ++at_last_level;
      } else {
        learnt_.push_back(negation(literal));
      }
    }
    while (marks_[variable_of(trail_[--place])] == unmarked) continue;
    const Literal latest = trail_[place];
    if (--at_last_level == 0) {
      learnt_[0] = negation(latest);
      return;
    }
    causes_.clear();
    explain(latest, trail_.reason_of(latest), causes_);
  }
}

void LearningSearch::drop_redundant_causes() {
  const auto follows = [&](Literal literal) { return is_redundant(negation(literal), 0); };
  learnt_.erase(std::remove_if(learnt_.begin() + 1, learnt_.end(), follows), learnt_.end());
  for (const int variable : marked_) marks_[variable] = unmarked;
  marked_.clear();
}

// Whether the literal follows from the others that are blamed.
bool LearningSearch::is_redundant(Literal literal, int depth) {
  const Reason reason = trail_.reason_of(literal);
  if (reason.rule != Reason::Rule::clause && reason.rule != Reason::Rule::wall) return false;
  if (depth > max_redundancy_depth) return false;
  const std::size_t first = causes_.size();
  explain(literal, reason, causes_);
  steps_ += static_cast<std::int64_t>(causes_.size() - first);
  bool follows = true;
  for (std::size_t place = first; follows && place < causes_.size(); ++place) {
    const Literal cause = causes_[place];
    const int variable = variable_of(cause);
    if (trail_.level_of(cause) == 0) continue;
    if (marks_[variable] == unmarked) {
      marks_[variable] = is_redundant(cause, depth + 1) ? blamed : not_redundant;
      marked_.push_back(variable);
    }
    follows = marks_[variable] == blamed;
  }
  causes_.resize(first);
  return follows;
}

}  // namespace gridsplit
