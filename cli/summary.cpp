#include "summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "formats/names.hpp"

namespace gridsplit::cli {
namespace {

template <typename Count>
std::string counted(Count count, const char* one, const char* several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

// So that a rounding error does not show as -0.0.
double tenths(double value) { return std::round(value * 10) / 10 + 0.0; }

std::string island_table(const Plan& plan) {
  std::string text = "  island   buses   generation MW      load MW   losses MW   surplus MW\n";
  int number = 0;
  for (const Island& island : plan.islands) {
    text += fmt::format("  {:6} {:7} {:15.1f} {:12.1f} {:11.1f} {:+12.1f}\n", ++number, island.buses.size(),
                        tenths(island.generation_mw), tenths(island.load_mw), tenths(island.losses_mw),
                        tenths(island.surplus_mw));
  }
  return text;
}

std::string trip_table(const Grid& grid, const Plan& plan) {
  std::unordered_map<BusNumber, std::string> island_of;
  for (const BusNumber bus : plan.left_out_buses) island_of[bus] = "-";
  for (std::size_t island = 0; island < plan.islands.size(); ++island) {
    for (const BusNumber bus : plan.islands[island].buses) island_of[bus] = std::to_string(island + 1);
  }
  std::vector<std::string> labels;
  std::size_t width = 4;
  for (const TrippedBranch& branch : plan.tripped) {
    const auto parallels = std::count_if(plan.tripped.begin(), plan.tripped.end(), [&](const TrippedBranch& other) {
      return std::minmax(other.from, other.to) == std::minmax(branch.from, branch.to);
    });
    const bool needs_circuit = parallels > 1 || branch.circuit != "1";
    labels.push_back(fmt::format("{}-{}{}", branch.from, branch.to, needs_circuit ? ":" + branch.circuit : ""));
    width = std::max(width, labels.back().size());
  }
  std::string text = fmt::format("  {:{}}   {:11}   islands\n", "trip", width, "kind");
  for (std::size_t row = 0; row < labels.size(); ++row) {
    const TrippedBranch& branch = plan.tripped[row];
    const std::string& from_name = grid.buses[grid.branches[branch.position - 1].from_index].name;
    const std::string& to_name = grid.buses[grid.branches[branch.position - 1].to_index].name;
    text += fmt::format("  {:{}}   {:11}   {} | {}{}\n", labels[row], width, name_of(branch.kind),
                        island_of[branch.from], island_of[branch.to],
                        from_name.empty() && to_name.empty() ? "" : fmt::format("     {} - {}", from_name, to_name));
  }
  return text;
}

std::string search_line(const Plan& plan, const SearchRecord& search) {
  return fmt::format(
      "{} after {} in {:.1f} ms, from a first split of {:.1f} MW. {}\n", search.interrupted ? "Interrupted" : "Found",
      counted(search.iterations, "iteration", "iterations"), search.seconds * 1e3, search.trace.front().imbalance_mw,
      plan.status == Status::optimal ? "Optimal within the tolerance." : "Not proved optimal.");
}

}  // namespace

std::string describe(const Grid& grid, const GridSummary& summary) {
  return fmt::format("{}: {} in {}, {}, {}{}\nGeneration {:.1f} MW, load {:.1f} MW\n", grid.name,
                     counted(summary.buses, "bus", "buses"),
                     counted(summary.connected_parts, "connected part", "connected parts"),
                     counted(summary.branches, "branch", "branches"), counted(summary.units, "unit", "units"),
                     summary.dc_links > 0 ? ", " + counted(summary.dc_links, "DC link", "DC links") : "",
                     tenths(summary.generation_mw), tenths(summary.load_mw));
}

std::string describe(const Grid& grid, const Plan& plan) {
  if (!plan.valid()) {
    const char* verdict = plan.status == Status::infeasible ? "no split exists"
                          : plan.status == Status::invalid  ? "the cut is invalid"
                                                            : "no split was found";
    return fmt::format("{}: {}: {}\n", grid.name, verdict, plan.reason);
  }
  std::string text = fmt::format("{}: trip {} for {} islands. Imbalance {:.1f} MW, {:.2f} % of generation.\n\n{}",
                                 grid.name, counted(plan.tripped.size(), "branch", "branches"), plan.islands.size(),
                                 plan.imbalance_mw, plan.imbalance_percent, island_table(plan));
  if (!plan.tripped.empty()) text += "\n" + trip_table(grid, plan);
  if (plan.search) text += "\n" + search_line(plan, *plan.search);
  return text;
}

}  // namespace gridsplit::cli
