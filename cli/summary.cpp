#include "summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <unordered_map>

#include "grid/choice_names.hpp"
#include "grid/naming.hpp"

namespace gridsplit::cli {
namespace {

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
  for (std::size_t island = 0; island < plan.islands.size(); ++island) {
    for (const BusNumber bus : plan.islands[island].buses) island_of[bus] = std::to_string(island + 1);
  }
  std::vector<std::string> labels;
  std::size_t width = 4;
  for (const TrippedBranch& branch : plan.tripped) {
    const auto parallels = std::count_if(plan.tripped.begin(), plan.tripped.end(), [&](const TrippedBranch& other) {
      return std::minmax(other.from, other.to) == std::minmax(branch.from, branch.to);
    });
    labels.push_back(parallels > 1 && branch.winding == 0 ? label_of(exact_name(branch)) : label_of(branch));
    width = std::max(width, labels.back().size());
  }
  std::string text = fmt::format("  {:{}}   {:11}   islands\n", "trip", width, "kind");
  for (std::size_t row = 0; row < labels.size(); ++row) {
    const TrippedBranch& branch = plan.tripped[row];
    std::vector<BusIndex> ends = {grid.branches[branch.position - 1].from_index,
                                  grid.branches[branch.position - 1].to_index};
    if (branch.winding > 0) {
      ends.clear();
      for (int before = branch.winding; before > branch.winding - 3; --before)
        ends.push_back(grid.branches[branch.position - before].from_index);
    }
    std::vector<std::string> islands;
    std::vector<std::string> names;
    for (const BusIndex end : ends) {
      islands.push_back(island_of.try_emplace(grid.buses[end].number, "-").first->second);
      names.push_back(grid.buses[end].name);
    }
    const bool has_names = !std::ranges::all_of(names, &std::string::empty);
    text += fmt::format("  {:{}}   {:11}   {}{}\n", labels[row], width, name_of(branch.kind), fmt::join(islands, " | "),
                        has_names ? fmt::format("     {}", fmt::join(names, " - ")) : "");
  }
  return text;
}

std::string alternatives_table(const std::vector<Plan>& alternatives) {
  constexpr std::size_t most_listed = 12;
  std::string text = "  branches   imbalance MW   alternative\n";
  for (const Plan& plan : alternatives) {
    std::vector<std::string> labels;
    for (const TrippedBranch& branch : plan.tripped) labels.push_back(label_of(branch));
    text += fmt::format("  {:8} {:14.1f}   {}\n", labels.size(), plan.imbalance_mw,
                        labels.size() > most_listed ? "in the JSON" : fmt::to_string(fmt::join(labels, ",")));
  }
  return text;
}

std::string search_line(const Plan& plan, const SearchRecord& search) {
  const std::string proof = plan.status == Status::optimal ? "The imbalance is optimal within the tolerance."
                                                           : fmt::format("No split has an imbalance below {:.1f} MW.",
                                                                         std::floor(plan.lower_bound_mw * 10) / 10);
  return fmt::format("{} after {} in {:.1f} ms. {}\n", search.interrupted ? "Interrupted" : "Found",
                     counted(search.iterations, "iteration", "iterations"), search.seconds * 1e3, proof);
}

}  // namespace

std::string describe(const Groups& groups) {
  constexpr std::size_t most_listed = 16;
  std::string text;
  for (std::size_t place = 0; place < groups.size(); ++place) {
    const std::span<const BusNumber> buses = groups[place];
    text +=
        fmt::format("  group {}: {}{}\n", place + 1, fmt::join(buses.first(std::min(buses.size(), most_listed)), ","),
                    buses.size() > most_listed ? fmt::format(" and {} more", buses.size() - most_listed) : "");
  }
  return text;
}

std::string describe(const Grid& grid, const GridSummary& summary) {
  const auto if_any = [](std::size_t count, const char* one, const char* several) {
    return count > 0 ? ", " + counted(count, one, several) : "";
  };
  return fmt::format("{}: {} in {}, {}, {}{}{}{}\nGeneration {:.1f} MW, load {:.1f} MW\n", grid.name,
                     counted(summary.buses, "bus", "buses"),
                     counted(summary.connected_parts, "connected part", "connected parts"),
                     counted(summary.branches, "branch", "branches"), counted(summary.units, "unit", "units"),
                     if_any(summary.dc_links, "DC link", "DC links"),
                     if_any(grid.switched_shunts.size(), "switched shunt", "switched shunts"),
                     if_any(grid.tap_changers.size(), "tap changer", "tap changers"), tenths(summary.generation_mw),
                     tenths(summary.load_mw));
}

std::string describe(const Grid& grid, const Plan& plan) {
  if (!plan.valid()) {
    const char* verdict = plan.status == Status::infeasible ? "no split exists"
                          : plan.status == Status::invalid  ? "the cut is invalid"
                                                            : "no split was found";
    return fmt::format("{}: {}: {}\n", grid.name, verdict, plan.reason);
  }
  std::string text = plan.secure ? describe_securing(grid, plan) + "\n" : "";
  text += fmt::format("{}: trip {} for {}. Imbalance {:.1f} MW, {:.2f} % of generation.{}\n\n{}", grid.name,
                      counted(plan.tripped.size(), "branch", "branches"),
                      counted(plan.islands.size(), "island", "islands"), plan.imbalance_mw, plan.imbalance_percent,
                      plan.disruption_mw ? fmt::format(" Disruption {:.1f} MW.", *plan.disruption_mw) : "",
                      island_table(plan));
  if (!plan.tripped.empty()) text += "\n" + trip_table(grid, plan);
  if (!plan.alternatives.empty()) text += "\n" + alternatives_table(plan.alternatives);
  if (plan.search) text += "\n" + search_line(plan, *plan.search);
  return text;
}

}  // namespace gridsplit::cli
