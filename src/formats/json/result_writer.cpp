#include "formats/json/result_writer.hpp"

#include <fmt/format.h>

#include "formats/json/plan_options.hpp"
#include "grid/choice_names.hpp"
#include "gridsplit/files.hpp"
#include "islanding/options.hpp"
#include "relief/options.hpp"

namespace gridsplit {
namespace {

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
  for (const TrippedBranch& branch : branches) list.push_back(branch_json(branch));
  return list;
}

Json problem_json(const Plan& plan) {
  const Problem& problem = plan.problem;
  Json fields = {{"grid", plan.grid_name}, {"fingerprint", plan.fingerprint}, {"groups", problem.groups}};
  for_each_option<Problem>([&]<typename AnyOption>(const AnyOption& option) {
    if constexpr (IsSaved<AnyOption>) {
      fields[option.name] = branches_json(plan.*option.saved_field);
    } else {
      fields[option.name] = option.counts_in(problem) ? option_json(problem.*option.field) : Json();
    }
  });
  return fields;
}

Json search_json(const SearchRecord& search) {
  Json fields = recorded_options_json<SolveOptions>(search);
  for (Json& value : fields) {
    if (value.is_number_float()) value = rounded(value);  // The default tolerance is computed from the generation.
  }
  fields.update(
      {{"iterations", search.iterations},
       {"initial_imbalance_mw", search.trace.empty() ? Json() : Json(rounded(search.trace.front().imbalance_mw))},
       {"seconds", rounded(search.seconds)},
       {"interrupted", search.interrupted}});
  return fields;
}

// "kind" is the limit's, so a branch's own kind stands under another name.
Json violation_json(const Violation& violation) {
  Json fields = {{"kind", name_of(violation.kind)}};
  if (violation.branch) {
    Json branch = branch_json(*violation.branch);
    branch["branch_kind"] = branch["kind"];
    branch.erase("kind");
    fields.update(branch);
  } else {
    fields["bus"] = violation.bus;
  }
  if (!violation.unit.empty()) fields["unit"] = violation.unit;
  fields.update({{"value", rounded(violation.value)},
                 {"limit", rounded(violation.limit)},
                 {"preexisting", violation.preexisting}});
  return fields;
}

Json security_json(const Security& security) {
  Json fields = {{"holds", security.holds}};
  if (!security.holds) fields["reason"] = security.reason;
  if (security.is_simulated) fields["simulated"] = true;
  fields["shed_mw"] = rounded(security.shed_mw);
  if (security.shed_lower_bound_mw) fields["shed_lower_bound_mw"] = rounded(*security.shed_lower_bound_mw);
  // What a defence leaves dark is in its simulation, not in its plan.
  if (!security.is_simulated) fields["dark_mw"] = rounded(security.dark_mw);
  fields["moved_mw"] = rounded(security.moved_mw);
  const Json options = recorded_options_json<SecureOptions>(security);
  for (const auto& option : options.items()) {
    if (!option.value().is_array()) fields[option.key()] = option.value();  // The lists follow the single figures.
  }
  fields["seconds"] = rounded(security.seconds);
  fields.update(options);
  for (const char* list : {"islands", "actions", "violations"}) fields[list] = Json::array();
  for (const IslandSecurity& island : security.islands) {
    Json row = {{"group", fields["islands"].size() + 1}, {"holds", island.holds}, {"shed_mw", rounded(island.shed_mw)}};
    if (!island.holds) row["reason"] = island.reason;
    if (!security.is_simulated) row.update({{"dark_mw", rounded(island.dark_mw)}, {"dark_buses", island.dark_buses}});
    fields["islands"].push_back(row);
  }
  for (const Event& action : security.actions) {
    Json& row = fields["actions"].emplace_back(event_json(action));
    if (action.after_s != 0) row["after_s"] = rounded(action.after_s);
  }
  for (const Violation& violation : security.violations) fields["violations"].push_back(violation_json(violation));
  return fields;
}

}  // namespace

Json event_json(const Event& event) {
  using enum EventKind;
  Json fields = {{"kind", name_of(event.kind)}};
  if (event.branch) {
    fields.update({{"from", event.branch->from}, {"to", event.branch->to}});
    if (!event.branch->circuit.empty()) fields["circuit"] = event.branch->circuit;
    if (event.branch->third != 0) fields["third"] = event.branch->third;
    if (event.branch->winding != 0) fields["winding"] = event.branch->winding;
    if (event.kind == fault) fields["location"] = event.location;
  } else if (event.kind != clear || event.bus != 0) {
    fields["bus"] = event.bus;
  }
  if (!event.unit.empty()) fields["unit"] = event.unit;
  if (event.kind == shed_load || event.kind == set_generation) fields["mw"] = rounded(event.mw);
  // Between stiffly joined plants, a millionth of a pu is a Mvar.
  if (event.kind == set_voltage) fields["vm_pu"] = rounded(event.vm_pu, 1e11);
  if (event.kind == set_shunt) fields["mvar"] = rounded(event.mvar);
  if (event.kind == set_tap) fields["tap_ratio"] = rounded(event.tap_ratio, 1e11);
  if (event.kind == fault)
    fields.update({{"resistance_pu", event.resistance_pu}, {"reactance_pu", event.reactance_pu}});
  if (!event.by.empty()) fields["by"] = event.by;
  if (!event.reason.empty()) fields["reason"] = event.reason;
  return fields;
}

Json branch_json(const TrippedBranch& branch) {
  // Each time an ordered object grows, it copies all its fields. A power flow writes a dozen for every branch.
  constexpr std::size_t most_fields = 12;
  Json fields = Json::object();
  fields.get_ref<Json::object_t&>().reserve(most_fields);
  fields["branch"] = branch.record > 0 ? branch.record : branch.position;
  fields["kind"] = name_of(branch.kind);
  fields["from"] = branch.from;
  fields["to"] = branch.to;
  fields["circuit"] = branch.circuit;
  if (branch.winding > 0) fields.update({{"third", branch.third}, {"winding", branch.winding}});
  return fields;
}

Json plan_json(const Plan& plan) {
  const auto figure = [&](double value) { return plan.valid() ? Json(rounded(value)) : Json(); };
  Json fields = {{"format", "gridsplit-plan"}, {"version", 1}};
  fields["problem"] = problem_json(plan);
  fields["status"] = name_of(plan.status);
  if (!plan.valid()) fields["reason"] = plan.reason;
  if (plan.secure && !plan.secure->holds) fields["reason"] = plan.secure->reason;
  fields["imbalance_mw"] = figure(plan.imbalance_mw);
  fields["imbalance_percent"] = figure(plan.imbalance_percent);
  fields["lower_bound_mw"] = figure(plan.lower_bound_mw);
  if (plan.disruption_mw) fields["disruption_mw"] = rounded(*plan.disruption_mw);
  fields["islands"] = islands_json(plan.islands);
  fields["tripped"] = branches_json(plan.tripped);
  fields["left_out_buses"] = plan.left_out_buses;
  fields["warnings"] = plan.warnings;
  if (plan.search) fields["search"] = search_json(*plan.search);
  if (plan.secure) fields["secure"] = security_json(*plan.secure);
  for (const Plan& alternative : plan.alternatives) fields["alternatives"].push_back(plan_json(alternative));
  return fields;
}

std::string to_json(const Plan& plan) { return document(plan_json(plan)); }

std::string to_json(const Grid& grid, const GridSummary& summary) {
  return document({{"format", "gridsplit-info"},
                   {"version", 1},
                   {"grid", grid.name},
                   {"fingerprint", summary.fingerprint},
                   {"buses", summary.buses},
                   {"branches", summary.branches},
                   {"units", summary.units},
                   {"dc_links", summary.dc_links},
                   {"switched_shunts", grid.switched_shunts.size()},
                   {"tap_changers", grid.tap_changers.size()},
                   {"connected_parts", summary.connected_parts},
                   {"generation_mw", rounded(summary.generation_mw)},
                   {"load_mw", rounded(summary.load_mw)}});
}

}  // namespace gridsplit
