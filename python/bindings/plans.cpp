#include "grid/naming.hpp"
#include "gridsplit/files.hpp"
#include "gridsplit/report.hpp"
#include "islanding/options.hpp"
#include "record.hpp"
#include "relief/options.hpp"

namespace gridsplit::python {
namespace {

void bind_problem(nb::module_& module) {
  Record<Weights>(module, "Weights", "Of the terms of the weighted objective.")
      .field("imbalance", &Weights::imbalance)
      .field("disruption", &Weights::disruption)
      .field("mw_per_branch", &Weights::mw_per_branch);
  Record<Problem>(module, "Problem", "All that a plan depends on, besides the grid.")
      .field("groups", &Problem::groups)
      .options();
}

void bind_orders(nb::module_& module) {
  Record<Event>(module, "Event", "Something that happens to the grid. An order is one whose time does not count.")
      .field("kind", &Event::kind)
      .field("time_s", &Event::time_s)
      .field("bus", &Event::bus)
      .field("unit", &Event::unit)
      .field("branch", &Event::branch)
      .field("mw", &Event::mw)
      .field("vm_pu", &Event::vm_pu)
      .field("location", &Event::location)
      .field("resistance_pu", &Event::resistance_pu)
      .field("reactance_pu", &Event::reactance_pu)
      .field("by", &Event::by)
      .field("reason", &Event::reason)
      .field("after_s", &Event::after_s)
      .field("mvar", &Event::mvar)
      .field("tap_ratio", &Event::tap_ratio);
  Record<Violation>(module, "Violation",
                    "A broken limit. A preexisting one was broken before the split, and is no worse.")
      .field("kind", &Violation::kind)
      .field("value", &Violation::value)
      .field("limit", &Violation::limit)
      .field("preexisting", &Violation::preexisting)
      .field("bus", &Violation::bus)
      .field("unit", &Violation::unit)
      .field("branch", &Violation::branch);
  Record<IslandSecurity>(module, "IslandSecurity", "Whether one island keeps its limits.")
      .field("holds", &IslandSecurity::holds)
      .field("reason", &IslandSecurity::reason)
      .field("shed_mw", &IslandSecurity::shed_mw)
      .field("dark_mw", &IslandSecurity::dark_mw)
      .field("dark_buses", &IslandSecurity::dark_buses);
  Record<Security>(module, "Security", "A plan's orders, and whether the limits hold under them.")
      .field("holds", &Security::holds)
      .field("reason", &Security::reason)
      .field("shed_mw", &Security::shed_mw)
      .field("moved_mw", &Security::moved_mw)
      .field("actions", &Security::actions)
      .field("violations", &Security::violations)
      .field("islands", &Security::islands)
      .saved_options<SecureOptions>()
      .field("seconds", &Security::seconds)
      .field("simulated", &Security::is_simulated)
      .field("dark_mw", &Security::dark_mw)
      .field("shed_lower_bound_mw", &Security::shed_lower_bound_mw);
}

std::optional<std::string> picture(nb::handle plan) {
  const nb::object grid = nb::getattr(plan, "_grid", nb::none());
  if (grid.is_none()) return std::nullopt;
  return figures(nb::cast<const Grid&>(grid), nb::cast<const Plan&>(plan)).front().svg;
}

}  // namespace

void bind_plans(nb::module_& module) {
  bind_problem(module);
  Record<TrippedBranch>(module, "TrippedBranch",
                        "A branch as the grid's source names it. `position` counts Grid.branches from 1.")
      .field("kind", &TrippedBranch::kind)
      .field("from_bus", &TrippedBranch::from)
      .field("to_bus", &TrippedBranch::to)
      .field("circuit", &TrippedBranch::circuit)
      .field("third_bus", &TrippedBranch::third)
      .field("winding", &TrippedBranch::winding)
      .field("position", &TrippedBranch::position)
      .field("record", &TrippedBranch::record)
      .type.def("__str__", [](const TrippedBranch& self) { return label_of(self); });
  bind_orders(module);
  Record<Island>(module, "Island", "One group's part of the grid.")
      .field("buses", &Island::buses)
      .field("generation_mw", &Island::generation_mw)
      .field("load_mw", &Island::load_mw)
      .field("losses_mw", &Island::losses_mw)
      .field("surplus_mw", &Island::surplus_mw);
  Record<TracePoint>(module, "TracePoint", "The least imbalance so far.")
      .field("iteration", &TracePoint::iteration)
      .field("seconds", &TracePoint::seconds)
      .field("imbalance_mw", &TracePoint::imbalance_mw);
  Record<SearchRecord>(module, "SearchRecord", "How a plan was found.")
      .saved_options<SolveOptions>()
      .field("iterations", &SearchRecord::iterations)
      .field("seconds", &SearchRecord::seconds)
      .field("interrupted", &SearchRecord::interrupted)
      .field("trace", &SearchRecord::trace);
  Record<Plan>(module, "Plan",
               "The branches to trip and the islands that they leave, or the reason why there are none.",
               nb::dynamic_attr())
      .field("status", &Plan::status)
      .field("reason", &Plan::reason)
      .field("imbalance_mw", &Plan::imbalance_mw)
      .field("imbalance_percent", &Plan::imbalance_percent)
      .field("lower_bound_mw", &Plan::lower_bound_mw)
      .field("disruption_mw", &Plan::disruption_mw)
      .field("tripped", &Plan::tripped)
      .field("islands", &Plan::islands)
      .field("secure", &Plan::secure)
      .field("alternatives", &Plan::alternatives)
      .field("left_out_buses", &Plan::left_out_buses)
      .field("warnings", &Plan::warnings)
      .field("grid_name", &Plan::grid_name)
      .field("fingerprint", &Plan::fingerprint)
      .field("problem", &Plan::problem)
      .field("outages", &Plan::outages)
      .field("kept", &Plan::kept)
      .field("search", &Plan::search)
      .type.def_prop_ro("valid", &Plan::valid, "Whether it has a split.")
      .def("to_json", nb::overload_cast<const Plan&>(to_json), "As the command line saves it.")
      .def("_repr_svg_", picture);
}

}  // namespace gridsplit::python
