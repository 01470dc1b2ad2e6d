#pragma once

#include <vector>

namespace gridsplit {

/// A heap of variables, with those on top that took part in the most recent conflicts (Moskewicz et al., 2001).
class VariableOrder {
 public:
  explicit VariableOrder(int variable_count) : activity_(variable_count), place_(variable_count, absent) {}

  [[nodiscard]] bool empty() const { return heap_.empty(); }

  void insert(int variable) {
    if (place_[variable] != absent) return;
    heap_.push_back(variable);
    sift_up(variable, static_cast<int>(heap_.size()) - 1);
  }

  int pop() {
    const int top = heap_.front();
    const int last = heap_.back();
    heap_.pop_back();
    if (!heap_.empty()) sift_down(last);
    place_[top] = absent;
    return top;
  }

  void raise(int variable, double share = 1) {
    activity_[variable] += share * step_;
    if (place_[variable] != absent) sift_up(variable, place_[variable]);
  }

  /// Makes all that was raised so far count for less.
  void fade() {
    step_ /= fading;
    if (step_ < max_step) return;
    for (double& activity : activity_) activity /= max_step;
    step_ /= max_step;
  }

 private:
  static constexpr int absent = -1;
  static constexpr double fading = 0.95;     // At each conflict, so the last few dozen count.
  static constexpr double max_step = 1e100;  // Far from overflow.

  void put(int variable, int place) {
    heap_[place] = variable;
    place_[variable] = place;
  }

  void sift_up(int variable, int place) {
    for (; place > 0 && activity_[heap_[(place - 1) / 2]] < activity_[variable]; place = (place - 1) / 2) {
      put(heap_[(place - 1) / 2], place);
    }
    put(variable, place);
  }

  void sift_down(int variable) {
    int place = 0;
    for (int child = 1; child < std::ssize(heap_); place = child, child = 2 * place + 1) {
      if (child + 1 < std::ssize(heap_) && activity_[heap_[child + 1]] > activity_[heap_[child]]) ++child;
      if (activity_[heap_[child]] <= activity_[variable]) break;
      put(heap_[child], place);
    }
    put(variable, place);
  }

  std::vector<double> activity_;
  std::vector<int> place_;
  std::vector<int> heap_;
  double step_ = 1;
};

}  // namespace gridsplit
