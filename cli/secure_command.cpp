#include "grid_input.hpp"
#include "library_options.hpp"
#include "plan_output.hpp"
#include "relief/options.hpp"
#include "report_output.hpp"
#include "summary.hpp"

namespace gridsplit::cli {
namespace {

class SecureCommand : public Command {
 public:
  SecureCommand()
      : Command("secure", "Find the least load shedding with which a plan's islands hold",
                "  gridsplit secure case39.m --plan plan.json\n"
                "  gridsplit secure case39.m --plan plan.json --reserve 10 --protect 29 --write-case after.m\n") {
    options.input("--plan", "A saved plan. Its cut is kept, and any orders in it are replaced", plan_file_);
    add_library_options(options, settings_);
    add_orders_option(options, orders_file_);
    options.output("--write-case", "Save the grid after the orders as a MATPOWER case", case_file_);
    report_.add_options(*this);
  }

  int run() override {
    if (plan_file_.empty()) throw InputError("--plan is required (see gridsplit secure --help)");
    const Grid grid = grid_input_.read();
    report_.prepare(grid);
    const Plan saved = read_plan(plan_file_, grid);
    const Plan plan = compute("securing the islands", [&] { return secure(grid, saved, settings_); });
    warn(plan.warnings);
    deliver(describe(grid, plan), to_json(plan));
    save_orders(outputs(), orders_file_, grid, plan);
    save_case_after(outputs(), case_file_, grid, plan);
    report_.write(outputs(), grid, plan);
    return exit_code_of(plan);
  }

 private:
  GridInput grid_input_{options};
  std::string plan_file_;
  SecureOptions settings_;
  std::string orders_file_;
  std::string case_file_;
  ReportOutput report_;
};

}  // namespace

std::unique_ptr<Command> secure_command() { return std::make_unique<SecureCommand>(); }

}  // namespace gridsplit::cli
