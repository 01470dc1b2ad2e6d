#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "islanding/model/graph.hpp"

namespace gridsplit {

/// A statement that a node lies, or does not lie, in an island: twice the number of its variable, plus 1 if negated.
using Literal = std::int32_t;
inline constexpr Literal always_true = 0;
inline constexpr Literal always_false = 1;
constexpr Literal negation(Literal literal) { return literal ^ 1; }
constexpr int variable_of(Literal literal) { return literal >> 1; }

/// One bit for each group.
using GroupSet = std::uint32_t;
inline constexpr int max_groups_in_set = 32;
constexpr GroupSet only(int group) { return GroupSet{1} << group; }

/// Why a literal holds. The rule that deduced it can name the literals from which it follows.
struct Reason {
  enum class Rule : std::uint8_t { decision, clause, wall, surplus };
  Rule rule = Rule::decision;
  int index = 0;  ///< Its meaning is the rule's own.
};

/// What an exact search has decided and deduced so far, in order. Each decision opens a level.
class Trail {
 public:
  /// A node and an island.
  struct Placement {
    Node node = no_node;
    Label group = no_label;
  };

  /// A literal that a rule demands, although it is false.
  struct Conflict {
    Literal literal = always_false;
    Reason reason;
  };

  /// `islands` gives those that each node may join. A node with two has one variable, and one with more has one each.
  Trail(int group_count, std::vector<GroupSet> islands);

  [[nodiscard]] int variable_count() const { return static_cast<int>(origins_.size()); }
  [[nodiscard]] Literal lies_in(Node node, int group) const { return literals_[group * islands_.size() + node]; }
  /// By node.
  [[nodiscard]] std::span<const Literal> lies_in(int group) const {
    return std::span(literals_).subspan(group * islands_.size(), islands_.size());
  }
  /// What the literal rules out, if it does so directly.
  [[nodiscard]] Placement excluded_by(Literal literal) const { return excluded_by_[literal]; }
  /// Those that the node may still join.
  [[nodiscard]] GroupSet islands(Node node) const { return islands_[node]; }

  [[nodiscard]] bool is_true(Literal literal) const { return is_true_[literal] != 0; }
  [[nodiscard]] bool is_false(Literal literal) const { return is_true(negation(literal)); }
  [[nodiscard]] bool is_open(Literal literal) const { return !is_true(literal) && !is_false(literal); }
  [[nodiscard]] bool was_true_before(Literal literal, int place) const {
    return is_true(literal) && place_of(literal) < place;
  }
  [[nodiscard]] int place_of(Literal literal) const { return origins_[variable_of(literal)].place; }
  [[nodiscard]] int level_of(Literal literal) const { return origins_[variable_of(literal)].level; }
  [[nodiscard]] Reason reason_of(Literal literal) const { return origins_[variable_of(literal)].reason; }

  [[nodiscard]] int size() const { return static_cast<int>(trail_.size()); }
  [[nodiscard]] Literal operator[](int place) const { return trail_[place]; }
  [[nodiscard]] int level() const { return static_cast<int>(level_ends_.size()); }
  /// The size of the trail when this earlier level ended.
  [[nodiscard]] int end_of(int level) const { return level_ends_[level]; }
  [[nodiscard]] Conflict conflict() const { return conflict_; }

  void decide(Literal literal) {
    level_ends_.push_back(size());
    imply(literal, {});
  }

  /// Returns false, and notes the conflict, if the literal is false.
  bool imply(Literal literal, Reason reason) {
    if (is_false(literal)) {
      conflict_ = {literal, reason};
      return false;
    }
    if (is_true(literal)) return true;
    is_true_[literal] = 1;
    origins_[variable_of(literal)] = {size(), level(), reason};
    trail_.push_back(literal);
    if (const auto [node, group] = excluded_by(literal); node != no_node) islands_[node] &= ~only(group);
    return true;
  }

  /// Undoes all after this earlier level.
  void return_to(int level);

 private:
  struct Origin {
    int place = 0;
    int level = 0;
    Reason reason;
  };

  std::vector<GroupSet> islands_;
  std::vector<Literal> literals_;
  std::vector<Placement> excluded_by_;
  std::vector<std::uint8_t> is_true_;
  std::vector<Origin> origins_;
  std::vector<Literal> trail_;
  std::vector<int> level_ends_;
  Conflict conflict_;
};

/// Calls `visit` with each group of the set.
template <typename Visit>
void for_each_group(GroupSet groups, Visit visit) {
  for (; groups != 0; groups &= groups - 1) visit(static_cast<Label>(std::countr_zero(groups)));
}

}  // namespace gridsplit
