#include "simulation_input.hpp"

#include <unistd.h>

#include "command.hpp"
#include "formats/json/result_writer.hpp"
#include "formats/text/text_file.hpp"
#include "values.hpp"

namespace gridsplit::cli {
namespace {

std::vector<double> amounts(Text text, std::size_t count, Text form) {
  std::vector<double> values = parse_amounts(text);
  if (values.size() != count) throw InputError(fmt::format("'{}' is not {}", text, form));
  return values;
}

LoadModel parse_loads(Text text) {
  if (text == "impedance") return {1, 0, 0};
  if (text == "current") return {0, 1, 0};
  if (text == "power") return {0, 0, 1};
  if (text.find(',') == std::string::npos)
    throw InputError(fmt::format("'{}' is not impedance, current, power or three shares", text));
  const std::vector<double> shares = amounts(text, 3, "three shares such as 0.4,0.3,0.3");
  return {shares[0], shares[1], shares[2]};
}

}  // namespace

Dynamics load_dynamics(Text name, const Grid& grid) {
  return name == "typical" ? typical_dynamics(grid) : read_dynamics(name);
}

SimulationInput::SimulationInput(Options& options, SimulationOptions& settings)
    : options_(options), settings_(settings) {
  options.input("--dynamics", "A DYR file, a table of machines, or the word typical", dynamics_file_);
  options.input("--events", "What happens, as a gridsplit-events file", events_file_);
  add_fault_options(options);
  options.value("--until", "T", fmt::format("The end of the run (default {} s)", settings.until_s),
                [this](Text text) { settings_.until_s = parse_duration_s(text); });
  add_model_options(options);
  options.output("--curves", "Save the rotor angles as CSV", angles_file_);
  options.output("--voltages", "Save the bus voltages as CSV", voltages_file_);
  options.output("--frequencies", "Save the machines' frequencies as CSV", frequencies_file_);
}

void SimulationInput::add_fault_options(Options& options) {
  options.value("--fault-bus", "B", "A three-phase fault at this bus",
                [this](Text text) { fault_.bus = count_of<BusNumber>(text); });
  options.value("--fault-line", "A-B", "The same, along a line", [this](Text text) {
    std::vector<BranchName> names;
    append_branches(text, names);
    if (names.size() != 1) throw InputError("name one line");
    fault_.branch = names[0];
  });
  options.value("--fault-location", "X", "From 0 at A to 1 at B (default 0.5)",
                [this](Text text) { fault_.location = parse_amount(text, "a share"); });
  options.value("--fault-impedance", "R,X", "In pu (default 0,0)", [this](Text text) {
    const std::vector<double> parts_pu = amounts(text, 2, "an impedance such as 0,0.01");
    fault_.resistance_pu = parts_pu[0];
    fault_.reactance_pu = parts_pu[1];
  });
  options.value("--fault-at", "T", "When it strikes (default 1 s)",
                [this](Text text) { fault_.time_s = parse_duration_s(text); });
  options.value("--clear-after", "D", "How long it lasts",
                [this](Text text) { clear_after_s_ = parse_duration_s(text); });
  options.repeated("--open", "A-B,...", "Branches that open as it is cleared",
                   [this](Text text) { append_branches(text, opened_); });
}

void SimulationInput::add_model_options(Options& options) {
  options.value("--step", "D", "The time step (default 5ms)",
                [this](Text text) { settings_.step_s = parse_duration_s(text); });
  options.value("--frequency", "HZ", "The nominal frequency (default: the file's, else 60)",
                [this](Text text) { settings_.frequency_hz = parse_amount(text, "a number of Hz"); });
  options.value("--loads", "MODEL", "impedance (default), current, power, or their three shares",
                [this](Text text) { settings_.loads = parse_loads(text); });
  options.repeated("--ufls", "BELOW,SHED,DELAY",
                   "A stage: below this % of nominal frequency, shed this % after these seconds", [this](Text text) {
                     const std::vector<double> figures = amounts(text, 3, "a stage such as 98.5,10,0.1");
                     settings_.shedding_stages.push_back({figures[0], figures[1], figures[2]});
                   });
  options.flag("--stand-ins", "Hold unknown controllers fixed, and run unknown units as constant currents",
               settings_.allows_stand_ins);
  options.value("--frequency-band", "ANY,FINAL", "For survival, in % of nominal (default 5,1)", [this](Text text) {
    const std::vector<double> percents = amounts(text, 2, "two percentages such as 5,1");
    settings_.bands.frequency_percent = percents[0];
    settings_.bands.final_frequency_percent = percents[1];
  });
  options.value("--voltage-band", "LOW,HIGH", "For survival, in pu (default 0.85,1.15)", [this](Text text) {
    const std::vector<double> limits_pu = amounts(text, 2, "two voltages such as 0.85,1.15");
    settings_.bands.min_voltage_pu = limits_pu[0];
    settings_.bands.max_voltage_pu = limits_pu[1];
  });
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
  settings_.interrupt = &catch_interrupt();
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
  static const bool is_terminal = isatty(STDERR_FILENO) != 0;
  const auto now = std::chrono::steady_clock::now();
  if (time_s < last_time_s_) last_shown_ = now;  // `defend` has begun another run.
  last_time_s_ = time_s;
  if (now - last_shown_ < std::chrono::seconds(is_terminal ? 1 : 2)) return;
  last_shown_ = now;
  has_open_line_ = is_terminal;
  std::fprintf(stderr, "%sgridsplit: simulated %.1f of %g s %s", is_terminal ? "\r" : "", time_s, settings_.until_s,
               is_terminal ? "" : "\n");
}

void SimulationInput::finish(const Simulation& run) const {
  if (has_open_line_) std::fputs("\n", stderr);
  for (const auto& [file, curves] :
       {std::pair(&angles_file_, &run.angles_deg), std::pair(&voltages_file_, &run.voltages_pu),
        std::pair(&frequencies_file_, &run.frequencies_hz)}) {
    if (!file->empty() && !curves->time_s.empty()) write_text(*file, to_csv(*curves));
  }
}

}  // namespace gridsplit::cli
