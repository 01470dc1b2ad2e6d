#include "formats/result_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "formats/names.hpp"
#include "gridsplit/files.hpp"

namespace gridsplit {
namespace {

using Json = nlohmann::ordered_json;

// Six decimals keep watts and microseconds, and drop the noise of summation.
double rounded(double value) { return std::abs(value) < 1e15 ? std::round(value * 1e6) / 1e6 + 0.0 : value; }

// A file's name need not be UTF-8.
std::string compact(const Json& value) { return value.dump(-1, ' ', false, Json::error_handler_t::replace); }

// One line for each field, island and branch: a list of 3,000 buses must not take 3,000 lines.
std::string document(const Json& fields) {
  std::vector<std::string> lines;
  for (const auto& field : fields.items()) {
    const Json& value = field.value();
    if (value.is_array() && !value.empty() && value.front().is_object()) {
      std::vector<std::string> rows;
      for (const Json& row : value) rows.push_back(compact(row));
      lines.push_back(fmt::format("\"{}\": [\n    {}\n  ]", field.key(), fmt::join(rows, ",\n    ")));
    } else {
      lines.push_back(fmt::format("\"{}\": {}", field.key(), compact(value)));
    }
  }
  return fmt::format("{{\n  {}\n}}\n", fmt::join(lines, ",\n  "));
}

Json islands_json(const std::vector<Island>& islands) {
  Json list = Json::array();
  for (const Island& island : islands) {
    list.push_back({{"group", list.size() + 1},
                    {"generation_mw", rounded(island.generation_mw)},
                    {"load_mw", rounded(island.load_mw)},
                    {"losses_mw", rounded(island.losses_mw)},
                    {"surplus_mw", rounded(island.surplus_mw)},
                    {"buses", island.buses}});
  }
  return list;
}

Json branches_json(const std::vector<TrippedBranch>& branches) {
  Json list = Json::array();
  for (const TrippedBranch& branch : branches) {
    list.push_back({{"branch", branch.position},
                    {"kind", name_of(branch.kind)},
                    {"from", branch.from},
                    {"to", branch.to},
                    {"circuit", branch.circuit}});
  }
  return list;
}

Json search_json(const SearchRecord& search) {
  return {{"algorithm", name_of(search.algorithm)},
          {"seed", search.seed},
          {"tenure", search.tenure},
          {"tolerance_mw", rounded(search.tolerance_mw)},
          {"iterations", search.iterations},
          {"initial_imbalance_mw", search.trace.empty() ? Json() : Json(rounded(search.trace.front().imbalance_mw))},
          {"seconds", rounded(search.seconds)},
          {"interrupted", search.interrupted}};
}

}  // namespace

std::string to_json(const Plan& plan) {
  const auto figure = [&](double value) { return plan.valid() ? Json(rounded(value)) : Json(); };
  Json fields = {{"format", "gridsplit-plan"}, {"version", 1}};
  fields["problem"] = {{"grid", plan.grid_name},
                       {"fingerprint", plan.fingerprint},
                       {"groups", plan.problem.groups},
                       {"losses", name_of(plan.problem.losses)},
                       {"outages", Json::array()}};
  fields["status"] = name_of(plan.status);
  if (!plan.valid()) fields["reason"] = plan.reason;
  fields["imbalance_mw"] = figure(plan.imbalance_mw);
  fields["imbalance_percent"] = figure(plan.imbalance_percent);
  fields["lower_bound_mw"] = figure(plan.lower_bound_mw);
  fields["islands"] = islands_json(plan.islands);
  fields["tripped"] = branches_json(plan.tripped);
  fields["left_out_buses"] = plan.left_out_buses;
  fields["warnings"] = plan.warnings;
  if (plan.search) fields["search"] = search_json(*plan.search);
  return document(fields);
}

std::string to_json(const Grid& grid, const GridSummary& summary) {
  return document({{"format", "gridsplit-info"},
                   {"version", 1},
                   {"grid", grid.name},
                   {"fingerprint", summary.fingerprint},
                   {"buses", summary.buses},
                   {"branches", summary.branches},
                   {"units", summary.units},
                   {"dc_links", summary.dc_links},
                   {"connected_parts", summary.connected_parts},
                   {"generation_mw", rounded(summary.generation_mw)},
                   {"load_mw", rounded(summary.load_mw)}});
}

std::string to_csv(const std::vector<TracePoint>& trace) {
  std::string text = "iteration,seconds,imbalance_mw\n";
  for (const TracePoint& point : trace) {
    text += fmt::format("{},{:.6f},{:.6f}\n", point.iteration, point.seconds, point.imbalance_mw);
  }
  return text;
}

}  // namespace gridsplit
