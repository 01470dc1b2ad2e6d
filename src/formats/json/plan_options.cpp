#include "formats/json/plan_options.hpp"

namespace gridsplit {
namespace {

// JSON has no infinity.
constexpr const char* protected_priority = "protected";

}  // namespace

Json option_json(const Weights& weights) { return {weights.imbalance, weights.disruption, weights.mw_per_branch}; }

void read_option(const SavedValue& saved, Weights& weights) {
  const std::vector<SavedValue> numbers = saved.items();
  if (numbers.size() != 3) throw saved.fault("must be three numbers");
  weights = {numbers[0].number(), numbers[1].number(), numbers[2].number()};
}

Json option_json(const std::map<BusNumber, double>& priorities) {
  Json list = Json::array();
  for (const auto& [bus, priority] : priorities)
    list.push_back({{"bus", bus}, {"priority", priority == unlimited ? Json(protected_priority) : Json(priority)}});
  return list;
}

void read_option(const SavedValue& saved, std::map<BusNumber, double>& priorities) {
  for (const SavedValue& item : saved.items()) {
    const SavedValue priority = item["priority"];
    priorities[item["bus"].whole()] = priority.json() == protected_priority ? unlimited : priority.number();
  }
}

}  // namespace gridsplit
