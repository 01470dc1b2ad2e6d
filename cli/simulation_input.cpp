#include "simulation_input.hpp"

#include "command.hpp"
#include "formats/tables/curves_writer.hpp"
#include "formats/text/text_file.hpp"
#include "options/value_text.hpp"
#include "platform/console.hpp"
#include "platform/interrupt.hpp"

namespace gridsplit::cli {

Dynamics load_dynamics(Text name, const Grid& grid) {
  return name == "typical" ? typical_dynamics(grid) : read_dynamics(name);
}

SimulationInput::SimulationInput(Options& options, SimulationOptions& settings)
    : options_(options), settings_(settings) {
  options.input("--dynamics", "A DYR file, a table of machines, or the word typical", dynamics_file_);
  options.input("--events", "What happens, as a gridsplit-events file", events_file_);
  add_fault_options(options);
  options.output("--curves", "Save the rotor angles as CSV", angles_file_);
  options.output("--voltages", "Save the bus voltages as CSV", voltages_file_);
  options.output("--frequencies", "Save the machines' frequencies as CSV", frequencies_file_);
}

void SimulationInput::add_fault_options(Options& options) {
  options.value("--fault-bus", "B", "A three-phase fault at this bus",
                [this](Text text) { fault_.bus = parse_count<BusNumber>(text); });
  options.value("--fault-line", "A-B", "The same, along a line", [this](Text text) {
    std::vector<BranchName> names;
    append_branches(text, names);
    if (names.size() != 1) throw InputError("name one line");
    fault_.branch = names[0];
  });
  options.value("--fault-location", "X", fmt::format("From 0 at A to 1 at B (default {:g})", fault_.location),
                [this](Text text) { fault_.location = parse_amount(text, "a share"); });
  options.value("--fault-impedance", "R,X", "In pu (default 0,0)", [this](Text text) {
    const std::vector<double> parts_pu = parse_amounts(text, 2, "an impedance such as 0,0.01");
    fault_.resistance_pu = parts_pu[0];
    fault_.reactance_pu = parts_pu[1];
  });
  options.value("--fault-at", "T", fmt::format("When it strikes (default {:g} s)", fault_.time_s),
                [this](Text text) { fault_.time_s = parse_duration_s(text); });
  options.value("--clear-after", "D", "How long it lasts",
                [this](Text text) { clear_after_s_ = parse_duration_s(text); });
  options.repeated("--open", "A-B,...", "Branches that open as it is cleared",
                   [this](Text text) { append_branches(text, opened_); });
}

std::vector<Event> SimulationInput::prepare() {
  const int sources =
      (options_.is_given("--fault-bus") ? 1 : 0) + (fault_.branch ? 1 : 0) + (events_file_.empty() ? 0 : 1);
  const bool has_fault = sources > 0 && events_file_.empty();
  if (dynamics_file_.empty())
    throw InputError("--dynamics is required: a DYR file, a table of machines, or the word typical");
  if (sources > 1) throw InputError("give only one of --fault-bus, --fault-line and --events");
  options_.require(has_fault, "--fault-bus or --fault-line",
                   {"--fault-at", "--clear-after", "--fault-impedance", "--open"});
  options_.require(fault_.branch.has_value(), "--fault-line", {"--fault-location"});
  options_.require(clear_after_s_.has_value(), "--clear-after", {"--fault-bus", "--fault-line"});
  settings_.records_voltages = settings_.records_voltages || !voltages_file_.empty();
  settings_.interrupt = &platform::catch_interrupt();
  settings_.progress = [this](double time_s) { show_progress(time_s); };
  last_shown_ = std::chrono::steady_clock::now();
  if (!has_fault) return events_file_.empty() ? std::vector<Event>() : read_events(events_file_);
  const double cleared_s = fault_.time_s + *clear_after_s_;
  std::vector<Event> events = {fault_, {.kind = EventKind::clear, .time_s = cleared_s}};
  for (const BranchName& branch : opened_)
    events.push_back({.kind = EventKind::trip_branch, .time_s = cleared_s, .branch = branch});
  return events;
}

void SimulationInput::show_progress(double time_s) {
  static const bool is_terminal = platform::is_error_stream_terminal();
  const auto now = std::chrono::steady_clock::now();
  if (time_s < last_time_s_) last_shown_ = now;  // `defend` has begun another run.
  last_time_s_ = time_s;
  if (now - last_shown_ < std::chrono::seconds(is_terminal ? 1 : 2)) return;
  last_shown_ = now;
  has_open_line_ = is_terminal;
  const std::string line = fmt::format("gridsplit: simulated {:.1f} of {:g} s ", time_s, settings_.until_s);
  platform::print(platform::Stream::error, is_terminal ? "\r" + line : line + "\n");
}

void SimulationInput::finish(const Simulation& run) const {
  if (has_open_line_) platform::print(platform::Stream::error, "\n");
  for (const auto& [file, curves] :
       {std::pair(&angles_file_, &run.angles_deg), std::pair(&voltages_file_, &run.voltages_pu),
        std::pair(&frequencies_file_, &run.frequencies_hz)}) {
    if (!file->empty() && !curves->time_s.empty()) write_text(*file, to_csv(*curves));
  }
}

}  // namespace gridsplit::cli
