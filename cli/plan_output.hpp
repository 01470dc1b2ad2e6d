#pragma once

#include "command.hpp"
#include "formats/text/text_file.hpp"
#include "gridsplit/files.hpp"
#include "gridsplit/secure.hpp"
#include "report/order_csv.hpp"

namespace gridsplit::cli {

inline int exit_code_of(const Plan& plan) {
  return plan.valid() && (!plan.secure || plan.secure->holds) ? exit_yes : exit_no;
}

inline void add_orders_option(Options& options, std::string& file) {
  options.output("--orders", "Save the whole order sheet as CSV, with the breakers", file);
}

inline void save_orders(Outputs& outputs, Text file, const Grid& grid, const Plan& plan) {
  if (!plan.secure) return outputs.skip(file, plan.valid() ? "the plan was not secured" : "there is no valid plan");
  outputs.save(file, "the orders", [&] { write_text(file, report::orders_csv(grid, plan)); });
}

inline void save_case_after(Outputs& outputs, Text file, const Grid& grid, const Plan& plan) {
  if (!plan.secure) return outputs.skip(file, plan.valid() ? "the plan was not secured" : "there is no valid plan");
  outputs.save(file, "the case", [&] {
    write_matpower(file, grid_after(grid, plan),
                   fmt::format("{} after a gridsplit plan, with the limits as they were applied.\n{}", grid.name,
                               plan.secure->holds ? "Every island holds." : "Not secure: " + plan.secure->reason));
  });
}

}  // namespace gridsplit::cli
