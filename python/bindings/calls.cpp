#include "defence/options.hpp"
#include "dynamics/typical.hpp"
#include "flow/options.hpp"
#include "formats/recording/angle_units.hpp"
#include "formats/text/text_file.hpp"
#include "formats/workbook/workbook.hpp"
#include "grid/naming.hpp"
#include "gridsplit/coherency.hpp"
#include "gridsplit/files.hpp"
#include "gridsplit/flow.hpp"
#include "gridsplit/report.hpp"
#include "interruptible.hpp"
#include "keywords.hpp"
#include "options/value_text.hpp"
#include "record.hpp"
#include "relief/timed_orders.hpp"
#include "report/order_csv.hpp"

namespace gridsplit::python {
namespace {

using InterruptFlag = const std::atomic<bool>*;
using WithoutGil = nb::call_guard<InterruptibleCall>;
using Figures = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// Converted here, so that a wrong type is reported by name and not by the binding's signature.
Groups groups_from(nb::handle given) {
  Groups groups;
  naming_a_wrong_type("groups", given, [&] { groups = nb::cast<Groups>(given); });
  return groups;
}

Problem problem_from(const Grid& grid, nb::handle groups, const Given& given) {
  auto problem = settings_from<Problem>(given, grid);
  problem.groups = groups_from(groups);
  return problem;
}

Plan solve_from(const Grid& grid, nb::handle groups, const Given& given, const Plan* start, bool secures) {
  Problem problem{.groups = groups_from(groups)};
  SolveOptions search{.start = start};
  SecureOptions securing;
  Keywords keywords(given, grid);
  keywords.fill(problem);
  keywords.fill(search);
  const std::set<std::string> for_securing = keywords.fill(securing);
  keywords.refuse_unused();
  if (!secures && !for_securing.empty()) throw InputError(*for_securing.begin() + " needs secure=True");
  return interruptibly([&](InterruptFlag flag) {
    search.interrupt = flag;
    return secures ? solve_secure(grid, problem, search, securing) : solve(grid, problem, search);
  });
}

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
  module.def("read_protection", read_protection, WithoutGil());
  module.def(
      "read_curves",
      [](const std::filesystem::path& path, const std::optional<std::filesystem::path>& map,
         const std::optional<std::string>& unit) {
        return read_recording(path, {map.value_or(""), unit ? std::optional(angle_unit_named(*unit)) : std::nullopt});
      },
      nb::arg("file"), nb::arg("map").none(), nb::arg("angle_unit").none(), WithoutGil());
  module.def("read_sheet", [](const std::filesystem::path& path, const std::string& table,
                              const nb::typed<nb::callable, bool(std::string)>& is_in) {
    Sheet found =
        read_sheet(path, table, [&](const Sheet& sheet) { return nb::cast<bool>(is_in(sheet.text)) ? 1 : 0; });
    return std::pair(std::move(found.text), std::move(found.place));
  });
  module.def("id_key", [](const std::string& id) { return id_key(id); });
  module.def(
      "write_text", [](const std::filesystem::path& path, const std::string& text) { write_text(path, text); },
      WithoutGil());
  module.def("write_matpower", write_matpower, WithoutGil());
  module.def("parse_branches", [](const std::string& text) {
    std::vector<BranchName> names;
    append_branches(text, names);
    return names;
  });
}

void bind_solving(nb::module_& module) {
  using namespace nb::literals;
  module.def("solve", solve_from, "grid"_a, "groups"_a, "keywords"_a, "start"_a.none(), "secure"_a);
  module.def("evaluate",
             [](const Grid& grid, nb::handle groups, const std::vector<BranchName>& cut, const Given& given) {
               const Problem problem = problem_from(grid, groups, given);
               const InterruptibleCall interruptible;
               return evaluate(grid, problem, cut);
             });
  module.def("power_flow", [](const Grid& grid, const Given& given) {
    const auto options = settings_from<FlowOptions>(given, grid);
    const InterruptibleCall interruptible;
    return power_flow(grid, options);
  });
  module.def("secure", [](const Grid& grid, const Plan& plan, const Given& given) {
    const auto options = settings_from<SecureOptions>(given, grid);
    const InterruptibleCall interruptible;
    return secure(grid, plan, options);
  });
  module.def("has_defence_orders", has_defence_orders);
  module.def("grid_after", grid_after, WithoutGil());
  nb::class_<Solver>(module, "Solver")
      .def("__init__", [](Solver* place, const Grid& grid, nb::handle groups,
                          const Given& given) { new (place) Solver(grid, problem_from(grid, groups, given)); })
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
      .def("solve", [](Solver& self, const Given& given, bool from_last) {
        auto options = settings_from<SolveOptions>(given, self.grid());
        return interruptibly([&](InterruptFlag flag) {
          options.interrupt = flag;
          return from_last ? self.solve_from_last(options) : self.solve(options);
        });
      });
}

void bind_simulating(nb::module_& module) {
  using namespace nb::literals;
  module.def("typical_dynamics", typical_dynamics, WithoutGil());
  module.def("typical_machines_only", typical_machines_only, WithoutGil());
  module.def("typical_protection", typical_protection);
  module.def("groups_from_curves", groups_from_curves, "curves"_a, "count"_a.none(), WithoutGil());
  module.def("groups_by_slow_coherency", groups_by_slow_coherency, "grid"_a, "dynamics"_a, "count"_a.none(),
             WithoutGil());
  module.def(
      "groups_by_region",
      [](const Grid& grid, bool by_zone, std::optional<int> count, const Dynamics* dynamics) {
        const Region region = by_zone ? Region::zone : Region::area;
        return dynamics != nullptr ? groups_by_region(grid, *dynamics, region, count)
                                   : groups_by_region(grid, region, count);
      },
      "grid"_a, "by_zone"_a, "count"_a.none(), "dynamics"_a.none(), WithoutGil());
  module.def(
      "simulate",
      [](const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events, const Given& given,
         const Plan* plan, double split_s) {
        auto options = settings_from<SimulationOptions>(given, grid);
        return interruptibly([&](InterruptFlag flag) {
          options.interrupt = flag;
          options.plan = plan;
          options.split_s = split_s;
          return simulate(grid, dynamics, events, options);
        });
      },
      "grid"_a, "dynamics"_a, "events"_a, "keywords"_a, "plan"_a.none(), "split_s"_a);
  module.def("defend",
             [](const Grid& grid, const Dynamics& dynamics, const std::vector<Event>& events, const Given& given) {
               DefenceOptions options;
               Keywords keywords(given, grid);
               for_each_defence_part(options, [&](auto& part, TakenBy command) { keywords.fill(part, command); });
               keywords.refuse_unused();
               return interruptibly([&](InterruptFlag flag) {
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
  module.def("orders_csv", nb::overload_cast<const Grid&, const Plan&>(report::orders_csv), WithoutGil());
  module.def("orders_csv", nb::overload_cast<const Grid&, const Defence&>(report::orders_csv), WithoutGil());
}

}  // namespace gridsplit::python
