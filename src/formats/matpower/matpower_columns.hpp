#pragma once

#include <string_view>
#include <vector>

namespace gridsplit {

struct NamedColumn {
  std::string_view name;
  int number = 0;
};

/// The constants that MATPOWER's idx_bus, idx_gen, idx_brch, idx_cost or idx_dcline returns, in its order. None for
/// any other function.
std::vector<NamedColumn> matpower_columns(std::string_view function);

}  // namespace gridsplit
