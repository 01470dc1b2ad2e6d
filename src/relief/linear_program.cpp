#include "relief/linear_program.hpp"

#include <ClpSimplex.hpp>
#include <algorithm>

namespace gridsplit {
namespace {

using Place = LinearProgram::Place;

struct PackedLines {
  explicit PackedLines(const std::vector<LinearProgram::Line>& lines) {
    for (const LinearProgram::Line& line : lines) {
      lower.push_back(std::max(line.lower, -COIN_DBL_MAX));
      upper.push_back(std::min(line.upper, COIN_DBL_MAX));
      cost.push_back(line.cost);
      indices.insert(indices.end(), line.indices.begin(), line.indices.end());
      values.insert(values.end(), line.values.begin(), line.values.end());
      starts.push_back(static_cast<CoinBigIndex>(indices.size()));
    }
  }

  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> cost;
  std::vector<CoinBigIndex> starts = {0};
  std::vector<int> indices;
  std::vector<double> values;
};

ClpSimplex::Status clp_status(Place place) {
  if (place == Place::basic) return ClpSimplex::basic;
  return place == Place::at_upper ? ClpSimplex::atUpperBound : ClpSimplex::atLowerBound;
}

Place place_of(ClpSimplex::Status status) {
  if (status == ClpSimplex::basic) return Place::basic;
  return status == ClpSimplex::atUpperBound ? Place::at_upper : Place::at_lower;
}

}  // namespace

LinearProgram::LinearProgram() : clp_(std::make_unique<ClpSimplex>()) {
  clp_->setLogLevel(0);
  clp_->scaling(0);  // The caller's units are chosen to need none.
  clp_->setMaximumIterations(100'000);
  clp_->setPrimalTolerance(1e-6);
  clp_->setDualTolerance(1e-5);
}

LinearProgram::~LinearProgram() = default;

void LinearProgram::add_rows(const std::vector<Line>& rows) {
  if (rows.empty()) return;
  const PackedLines packed(rows);
  int row = clp_->numberRows();
  clp_->addRows(static_cast<int>(rows.size()), packed.lower.data(), packed.upper.data(), packed.starts.data(),
                packed.indices.data(), packed.values.data());
  if (!clp_->statusExists()) clp_->createStatus();
  for (const Line& line : rows) clp_->setRowStatus(row++, clp_status(line.place));
}

void LinearProgram::add_columns(const std::vector<Line>& columns) {
  if (columns.empty()) return;
  const PackedLines packed(columns);
  int column = clp_->numberColumns();
  clp_->addColumns(static_cast<int>(columns.size()), packed.lower.data(), packed.upper.data(), packed.cost.data(),
                   packed.starts.data(), packed.indices.data(), packed.values.data());
  for (const Line& line : columns) {
    clp_->primalColumnSolution()[column] = line.place == Place::at_upper ? line.upper : line.lower;
    clp_->setColumnStatus(column++, clp_status(line.place));
  }
}

// Nearly every column has two bounds, so the dual method can start from any basis.
bool LinearProgram::solve() {
  clp_->dual();
  if (clp_->isProvenOptimal()) return true;
  clp_->allSlackBasis(true);
  clp_->primal();
  return clp_->isProvenOptimal();
}

double LinearProgram::value(int column) const { return clp_->getColSolution()[column]; }
double LinearProgram::dual(int row) const { return clp_->getRowPrice()[row]; }
Place LinearProgram::column_place(int column) const { return place_of(clp_->getColumnStatus(column)); }
Place LinearProgram::row_place(int row) const { return place_of(clp_->getRowStatus(row)); }

}  // namespace gridsplit
