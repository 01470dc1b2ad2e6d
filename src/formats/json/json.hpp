#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "formats/text/rounding.hpp"
#include "gridsplit/plan.hpp"

namespace gridsplit {

using Json = nlohmann::ordered_json;

/// One line for each field, and for each object of a list: 3,000 buses must not take 3,000 lines.
std::string document(const Json& fields);

Json branch_json(const TrippedBranch& branch);
/// Without its time.
Json event_json(const Event& event);
Json plan_json(const Plan& plan);

}  // namespace gridsplit
