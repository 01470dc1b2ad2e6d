#include "command.hpp"
#include "defence/options.hpp"
#include "defence_summary.hpp"
#include "formats/text/text_file.hpp"
#include "grid_input.hpp"
#include "gridsplit/defence.hpp"
#include "gridsplit/files.hpp"
#include "library_options.hpp"
#include "plan_output.hpp"
#include "report_output.hpp"
#include "simulation_input.hpp"

namespace gridsplit::cli {
namespace {

class DefendCommand : public Command {
 public:
  DefendCommand()
      : Command("defend", "Simulate a fault, and find the cheapest remedy that saves the grid",
                "  gridsplit defend case39.m --dynamics machines.csv --fault-bus 27 --fault-at 1 --clear-after 0.22\n"
                "  gridsplit defend grid.raw --dynamics typical --events events.json --online --delay 150ms\n"
                "  gridsplit defend grid.raw --dynamics grid.dyr --events events.json --remedies split,shed "
                "--keep-transformers\n") {
    for_each_defence_part(settings_,
                          [this](auto& part, TakenBy command) { add_library_options(options, part, command); });
    options.output("--write-plan", "Save the plan by itself, with all its orders", plan_file_);
    add_orders_option(options, orders_file_);
    report_.add_options(*this);
  }

  int run() override {
    const std::vector<Event> events = input_.prepare();
    if (events.empty()) throw InputError("say what happens, with --fault-bus, --fault-line or --events");
    const Grid grid = grid_input_.read();
    report_.prepare(grid);
    settings_.simulation.records_voltages |= report_.is_wanted();
    const Dynamics dynamics = input_.dynamics(grid);
    settings_.search.interrupt = settings_.simulation.interrupt = interrupt();
    const Defence defence = compute_until_interrupted(
        "defending", [&] { return defend(grid, dynamics, events, settings_); }, [this] { return input_.progress(); });
    if (defence.plan) warn(defence.plan->warnings);
    deliver(describe(grid, defence), to_json(defence));
    save_plan(defence);
    outputs().save(orders_file_, "the orders", [&] { write_text(orders_file_, report::orders_csv(grid, defence)); });
    input_.save_curves(outputs(), defence.with ? *defence.with : defence.without);
    report_.write(outputs(), grid, defence);
    return defence.succeeds ? exit_yes : exit_no;
  }

 private:
  void save_plan(const Defence& defence) {
    if (!defence.plan) return outputs().skip(plan_file_, defence.succeeds ? "no plan was needed" : "no plan was found");
    outputs().save(plan_file_, "the plan", [&] { write_text(plan_file_, to_json(*defence.plan)); });
  }

  GridInput grid_input_{options};
  DefenceOptions settings_;
  SimulationInput input_{options, settings_.simulation};
  std::string plan_file_;
  std::string orders_file_;
  ReportOutput report_;
};

}  // namespace

std::unique_ptr<Command> defend_command() { return std::make_unique<DefendCommand>(); }

}  // namespace gridsplit::cli
