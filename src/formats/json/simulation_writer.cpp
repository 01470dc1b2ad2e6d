#include "defence/options.hpp"
#include "formats/json/json.hpp"
#include "formats/json/result_writer.hpp"
#include "gridsplit/defence.hpp"

namespace gridsplit {
namespace {

Json optional_time_json(std::optional<double> time_s) { return time_s ? Json(rounded(*time_s)) : Json(); }

Json simulated_island_json(const SimulatedIsland& island, std::size_t number) {
  const auto unless_dark = [&](double value) { return island.machines.empty() ? Json() : Json(rounded(value)); };
  Json fields = {{"island", number}, {"stable", island.stable}, {"survives", island.survives}};
  if (!island.survives) fields["reason"] = island.reason;
  fields.update({{"lowest_frequency_hz", unless_dark(island.lowest_frequency_hz)},
                 {"highest_frequency_hz", unless_dark(island.highest_frequency_hz)},
                 {"final_frequency_hz", unless_dark(island.final_frequency_hz)},
                 {"largest_rocof_hz_per_s", unless_dark(island.largest_rocof_hz_per_s)},
                 {"lowest_final_voltage_pu", unless_dark(island.lowest_final_voltage_pu)},
                 {"highest_final_voltage_pu", unless_dark(island.highest_final_voltage_pu)},
                 {"machines", island.machines},
                 {"buses", island.buses}});
  return fields;
}

Json simulation_json(const Simulation& run) {
  Json fields = {{"format", "gridsplit-simulation"},
                 {"version", 1},
                 {"stable", run.stable},
                 {"lost_synchronism_s", optional_time_json(run.lost_synchronism_s)},
                 {"survives", run.survives}};
  if (!run.reason.empty()) fields["reason"] = run.reason;
  fields["saved"] = run.saved;
  if (!run.saved) fields["why_not_saved"] = run.why_not_saved;
  fields.update({{"warnings", run.warnings},
                 {"lost_mw", rounded(run.lost_mw)},
                 {"lost_generation_mw", rounded(run.lost_generation_mw)},
                 {"shed_mw", rounded(run.shed_mw)},
                 {"nominal_frequency_hz", run.nominal_frequency_hz},
                 {"until_s", run.angles_deg.time_s.empty() ? 0 : rounded(run.angles_deg.time_s.back())},
                 {"seconds", rounded(run.seconds)},
                 {"interrupted", run.interrupted},
                 {"diverged", run.diverged},
                 {"assumptions", run.assumptions},
                 {"islands", Json::array()},
                 {"events", Json::array()}});
  for (const SimulatedIsland& island : run.islands)
    fields["islands"].push_back(simulated_island_json(island, fields["islands"].size() + 1));
  for (const Event& event : run.events)
    fields["events"].emplace_back(Json{{"time_s", rounded(event.time_s)}}).update(event_json(event));
  return fields;
}

}  // namespace

std::string to_json(const Simulation& simulation) { return document(simulation_json(simulation)); }

std::string to_json(const Defence& defence) {
  Json fields = {{"format", "gridsplit-defence"}, {"version", 1}, {"succeeds", defence.succeeds}};
  if (!defence.succeeds) fields["reason"] = defence.reason;
  fields.update({{"warnings", (defence.with ? *defence.with : defence.without).warnings},
                 {"detected_s", optional_time_json(defence.detected_s)},
                 {"split_s", optional_time_json(defence.split_s)},
                 {"remedies", Json::array()}});
  for (const Remedy remedy : defence.remedies) fields["remedies"].push_back(name_of(remedy));
  if (defence.decision_s) fields["decision_s"] = rounded(*defence.decision_s);
  fields.update({{"groups", defence.groups},
                 {"plans_tried", defence.plans_tried},
                 {"seconds", rounded(defence.seconds)},
                 {"plan", defence.plan ? plan_json(*defence.plan) : Json()},
                 {"without", simulation_json(defence.without)},
                 {"with", defence.with ? simulation_json(*defence.with) : Json()}});
  return document(fields);
}

}  // namespace gridsplit
