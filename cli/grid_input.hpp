#pragma once

#include <string>
#include <vector>

#include "gridsplit/plan.hpp"
#include "options.hpp"

namespace gridsplit::cli {

/// The options that name the grid.
class GridInput {
 public:
  explicit GridInput(Options& options);

  [[nodiscard]] bool is_given() const { return !file_.empty() || !buses_file_.empty() || !branches_file_.empty(); }
  /// Prints the reader's warnings. Throws InputError, also where no grid was named.
  [[nodiscard]] Grid read();
  /// Those that read() found along with the grid, if any.
  [[nodiscard]] const Groups& groups() const { return groups_; }

 private:
  std::string file_;
  std::string buses_file_;
  std::string branches_file_;
  Groups groups_;
};

/// The options that name the groups.
class GroupsInput {
 public:
  explicit GroupsInput(Options& options);

  /// Throws InputError, also where there are none.
  [[nodiscard]] Groups read(const Grid& grid, const GridInput& source) const;

 private:
  std::string file_;
  std::vector<std::string> listed_;
};

}  // namespace gridsplit::cli
