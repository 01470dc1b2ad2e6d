#include "command.hpp"
#include "formats/tables/curves_writer.hpp"
#include "formats/text/text_file.hpp"
#include "grid_input.hpp"
#include "gridsplit/files.hpp"
#include "islanding/options.hpp"
#include "library_options.hpp"
#include "plan_output.hpp"
#include "relief/options.hpp"
#include "report_output.hpp"
#include "summary.hpp"

namespace gridsplit::cli {
namespace {

class SolveCommand : public Command {
 public:
  SolveCommand()
      : Command("solve", "Find the branches to trip",
                "  gridsplit solve case39.m --group 30,31,32,33,34,35,36,37,39 --group 38\n"
                "  gridsplit solve case3120sp.m --groups groups.json --time-limit 50ms -o plan.json\n"
                "  gridsplit solve case118.m --groups groups.json --outage 30-38 --keep-transformers --alternatives\n"
                "  gridsplit solve case118.m --groups groups.json --algorithm paper --tenure 15 --trace trace.csv\n") {
    add_library_options(options, problem_);
    add_library_options(options, search_);
    options.output("--trace", "Save iteration, seconds and imbalance as CSV", trace_file_);
    options.flag("--secure", "Search for the cut that loses the least load, and give its orders", secures_);
    secure_flags_ = add_library_options(options, secure_);
    add_orders_option(options, orders_file_);
    options.output("--write-case", "Save the grid after the orders as a MATPOWER case", case_file_);
    report_.add_options(*this);
  }

  int run() override {
    options.require(secures_, "--secure", secure_flags_);
    options.require(secures_, "--secure", {"--orders", "--write-case"});
    const Grid grid = grid_input_.read();
    report_.prepare(grid);
    problem_.groups = groups_input_.read(grid, grid_input_);
    search_.interrupt = interrupt();
    const Plan plan = compute_until_interrupted(
        secures_ ? "searching for cuts and securing them" : "searching for a cut",
        [&] { return secures_ ? solve_secure(grid, problem_, search_, secure_) : solve(grid, problem_, search_); });
    warn(plan.warnings);
    deliver(describe(grid, plan), to_json(plan));
    save_trace(plan.search->trace);
    save_orders(outputs(), orders_file_, grid, plan);
    save_case_after(outputs(), case_file_, grid, plan);
    report_.write(outputs(), grid, plan);
    return exit_code_of(plan);
  }

 private:
  void save_trace(const std::vector<TracePoint>& trace) {
    outputs().save(trace_file_, "the trace", [&] {
      write_text(trace_file_, to_csv(trace));
      if (trace.empty()) warn({trace_file_ + " has only its headings: no split was found"});
    });
  }

  GridInput grid_input_{options};
  GroupsInput groups_input_{options};
  Problem problem_;
  SolveOptions search_;
  std::string trace_file_;
  bool secures_ = false;
  SecureOptions secure_;
  std::vector<std::string> secure_flags_;
  std::string orders_file_;
  std::string case_file_;
  ReportOutput report_;
};

}  // namespace

std::unique_ptr<Command> solve_command() { return std::make_unique<SolveCommand>(); }

}  // namespace gridsplit::cli
