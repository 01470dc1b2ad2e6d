#include "shedding/laplacian.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gridsplit {

Pattern factor_pattern(const Pattern& matrix) {
  std::vector<std::vector<int>> rows_of(matrix.size());
  Pattern pattern;
  for (int column = 0; column < matrix.size(); ++column) {
    std::vector<int>& rows = rows_of[column];
    for (int at = matrix.row_start[column]; at < matrix.row_start[column + 1]; ++at) {
      if (matrix.column[at] > column) rows.push_back(matrix.column[at]);
    }
    std::ranges::sort(rows);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    pattern.row_start.push_back(static_cast<int>(pattern.column.size()));
    pattern.column.insert(pattern.column.end(), rows.begin(), rows.end());
    if (!rows.empty()) rows_of[rows.front()].insert(rows_of[rows.front()].end(), rows.begin() + 1, rows.end());
  }
  pattern.row_start.push_back(static_cast<int>(pattern.column.size()));
  return pattern;
}

std::vector<int> order_by_levels(const Pattern& factor) {
  std::vector<int> level(factor.size());
  for (int column = 0; column < factor.size(); ++column) {
    if (factor.row_start[column] == factor.row_start[column + 1]) continue;
    int& parent_level = level[factor.column[factor.row_start[column]]];
    parent_level = std::max(parent_level, level[column] + 1);
  }
  std::vector<int> order(factor.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int column) {
    return std::pair(level[column], factor.row_start[column + 1] - factor.row_start[column]);
  });
  return order;
}

void Laplacian::reset(std::vector<double> to_ground) {
  commit();
  diagonal_ = std::move(to_ground);
  lower_.assign(pattern_->column.size(), 0);
  is_saved_.resize(diagonal_.size());
}

void Laplacian::add_branch(int first, int second, double susceptance) {
  diagonal_[first] += susceptance;
  diagonal_[second] += susceptance;
  lower_[pattern_->entry(std::min(first, second), std::max(first, second))] -= susceptance;
}

void Laplacian::factor() {
  const std::vector<int>& start = pattern_->row_start;
  const std::vector<int>& row = pattern_->column;
  for (int column = 0; column < pattern_->size(); ++column) {
    for (int at = start[column]; at < start[column + 1]; ++at) {
      const double ratio = lower_[at] / diagonal_[column];
      if (ratio == 0) continue;
      diagonal_[row[at]] -= ratio * lower_[at];
      for (int below = at + 1, target = start[row[at]]; below < start[column + 1]; ++below) {
        while (row[target] != row[below]) ++target;
        lower_[target] -= ratio * lower_[below];
      }
      lower_[at] = ratio;
    }
  }
}

// The second node is an ancestor of the first in the elimination tree, so only the columns on one path change.
void Laplacian::switch_branch(int first, int second, double susceptance) {
  const std::vector<int>& start = pattern_->row_start;
  const std::vector<int>& row = pattern_->column;
  work_[first] = 1;
  work_[second] = -1;
  for (int column = std::min(first, second); true; column = row[start[column]]) {
    const int begin = start[column];
    const int end = start[column + 1];
    if (const double entry = std::exchange(work_[column], 0); entry != 0) {
      if (!std::exchange(is_saved_[column], 1)) {
        saved_columns_.push_back(column);
        saved_values_.push_back(diagonal_[column]);
        saved_values_.insert(saved_values_.end(), lower_.begin() + begin, lower_.begin() + end);
      }
      const double pivot = diagonal_[column] + susceptance * entry * entry;
      const double gain = susceptance * entry / pivot;
      susceptance *= std::exchange(diagonal_[column], pivot) / pivot;
      for (int at = begin; at < end; ++at) {
        work_[row[at]] -= entry * lower_[at];
        lower_[at] += gain * work_[row[at]];
      }
    }
    if (begin == end) return;
  }
}

void Laplacian::undo() {
  auto saved = saved_values_.begin();
  for (const int column : saved_columns_) {
    diagonal_[column] = *saved++;
    for (int at = pattern_->row_start[column]; at < pattern_->row_start[column + 1]; ++at) lower_[at] = *saved++;
  }
  commit();
}

void Laplacian::commit() {
  for (const int column : saved_columns_) is_saved_[column] = 0;
  saved_columns_.clear();
  saved_values_.clear();
}

void Laplacian::solve(std::span<double> values) const {
  const int* const start = pattern_->row_start.data();
  const int* const row = pattern_->column.data();
  const double* const lower = lower_.data();
  for (int column = 0; column < pattern_->size(); ++column) {
    const double value = values[column];
    for (int at = start[column]; at < start[column + 1]; ++at) values[row[at]] -= lower[at] * value;
  }
  for (int column = pattern_->size() - 1; column >= 0; --column) {
    double value = values[column] / diagonal_[column];
    for (int at = start[column + 1] - 1; at >= start[column]; --at) value -= lower[at] * values[row[at]];
    values[column] = value;
  }
}

}  // namespace gridsplit
