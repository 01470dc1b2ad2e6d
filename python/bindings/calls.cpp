#include "formats/text/text_file.hpp"
#include "gridsplit/coherency.hpp"
#include "gridsplit/files.hpp"
#include "gridsplit/flow.hpp"
#include "gridsplit/report.hpp"
#include "interruptible.hpp"
#include "record.hpp"
#include "values.hpp"

namespace gridsplit::python {
namespace {

using Flag = const std::atomic<bool>*;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;
using Figures = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

void bind_files(nb::module_& module) {
  module.def("read_grid", read_grid, WithoutGil());
  module.def(
      "read_graph",
      [](const std::filesystem::path& buses, const std::filesystem::path& branches) {
        PlainGraph graph = read_graph(buses, branches);
        return std::pair(std::move(graph.grid), std::move(graph.groups));
      },
      WithoutGil());
  module.def("read_groups", read_groups, WithoutGil());
  module.def("read_plan", read_plan, WithoutGil());
  module.def("read_dynamics", read_dynamics, WithoutGil());
  module.def("read_events", read_events, WithoutGil());
  module.def("read_curves", read_curves, WithoutGil());
  module.def("read_text", read_text, WithoutGil());
  module.def(
      "write_text", [](const std::filesystem::path& path, const std::string& text) { write_text(path, text); },
      WithoutGil());
  module.def("write_matpower", write_matpower, WithoutGil());
  module.def("parse_branches", [](const std::string& text) {
    std::vector<BranchName> names;
    cli::append_branches(text, names);
    return names;
  });
}

void bind_solving(nb::module_& module) {
  using namespace nb::literals;
  module.def(
      "solve",
      [](const Grid& grid, const Problem& problem, SolveOptions options, const Plan* start,
         const SecureOptions* secure) {
        return interruptibly([&](Flag flag) {
          options.interrupt = flag;
          options.start = start;
          return secure == nullptr ? solve(grid, problem, options) : solve_secure(grid, problem, options, *secure);
        });
      },
      "grid"_a, "problem"_a, "options"_a, "start"_a.none(), "secure"_a.none());
  module.def("evaluate", evaluate, WithoutGil());
  module.def(
      "power_flow",
      [](const Grid& grid, bool dc, bool q_limits) {
        return power_flow(grid, {dc, q_limits});
      },
      WithoutGil());
  module.def("secure", secure, WithoutGil());
  module.def("grid_after", grid_after, WithoutGil());
  nb::class_<Solver>(module, "Solver")
      .def(nb::init<Grid, Problem>())
      .def("set_loads",
           [](Solver& self, const Figures& mw) {
             self.set_loads({mw.data(), mw.data() + mw.size()});
           })
      .def("set_outputs",
           [](Solver& self, const Figures& mw) {
             self.set_outputs({mw.data(), mw.data() + mw.size()});
           })
      .def("set_outages", &Solver::set_outages)
      .def("set_groups", &Solver::set_groups)
      .def("copy_grid", &Solver::grid, nb::rv_policy::copy)
      .def("solve", [](Solver& self, SolveOptions options, bool from_last) {
        return interruptibly([&](Flag flag) {
          options.interrupt = flag;
          return from_last ? self.solve_from_last(options) : self.solve(options);
        });
      });
}

void bind_simulating(nb::module_& module) {
  using namespace nb::literals;
  module.def("typical_dynamics", typical_dynamics, WithoutGil());
  module.def("groups_from_curves", groups_from_curves, "curves"_a, "count"_a.none(), WithoutGil());
  module.def("groups_by_slow_coherency", groups_by_slow_coherency, "grid"_a, "dynamics"_a, "count"_a.none(),
             WithoutGil());
  module.def(
      "groups_by_region",
      [](const Grid& grid, bool by_zone, std::optional<int> count) {
        return groups_by_region(grid, by_zone ? Region::zone : Region::area, count);
      },
      "grid"_a, "by_zone"_a, "count"_a.none(), WithoutGil());
  module.def(
      "simulate",
      [](const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events, SimulationOptions options,
         const Plan* plan, double split_s) {
        return interruptibly([&](Flag flag) {
          options.interrupt = flag;
          options.plan = plan;
          options.split_s = split_s;
          return simulate(grid, dynamics, events, options);
        });
      },
      "grid"_a, "dynamics"_a, "events"_a, "options"_a, "plan"_a.none(), "split_s"_a);
  module.def("defend", [](const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events, double delay_s,
                          const SimulationOptions& simulation, const Problem& problem, const SolveOptions& search,
                          const SecureOptions& secure) {
    return interruptibly([&](Flag flag) {
      DefenceOptions options{delay_s, simulation, problem, search, secure};
      options.simulation.interrupt = options.search.interrupt = flag;
      return defend(grid, dynamics, events, options);
    });
  });
}

using Places = std::map<BusNumber, std::pair<double, double>>;

ReportOptions report_options(const Places& places) {
  ReportOptions options;
  for (const auto& [bus, place] : places) options.coordinates[bus] = {place.first, place.second};
  return options;
}

template <typename Result>
void bind_report(nb::module_& module) {
  module.def(
      "to_html",
      [](const Grid& grid, const Result& result, const Places& places) {
        return to_html(grid, result, report_options(places));
      },
      WithoutGil());
  module.def(
      "figures",
      [](const Grid& grid, const Result& result, const Places& places) {
        std::vector<std::pair<std::string, std::string>> named;
        for (Figure& figure : figures(grid, result, report_options(places)))
          named.emplace_back(std::move(figure.name), std::move(figure.svg));
        return named;
      },
      WithoutGil());
}

}  // namespace

void bind_calls(nb::module_& module) {
  bind_files(module);
  bind_solving(module);
  bind_simulating(module);
  bind_report<Plan>(module);
  bind_report<Simulation>(module);
  bind_report<Defence>(module);
}

}  // namespace gridsplit::python
