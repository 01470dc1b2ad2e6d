#pragma once

#include <string_view>
#include <vector>

namespace gridsplit {

/// One of MATPOWER's constants, such as PD = 3.
struct NamedColumn {
  std::string_view name;
  int number = 0;
};

/// Lists the constants that MATPOWER's idx_bus, idx_gen, idx_brch, idx_cost or idx_dcline returns, in its order. The
/// list is empty for any other function.
std::vector<NamedColumn> matpower_columns(std::string_view function);

}  // namespace gridsplit
