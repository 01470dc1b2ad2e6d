#pragma once

#include <cmath>
#include <nlohmann/json.hpp>
#include <string>

#include "gridsplit/plan.hpp"

namespace gridsplit {

using Json = nlohmann::ordered_json;

/// Six decimals keep watts and microseconds, and drop the noise of summation.
inline double rounded(double value, double steps = 1e6) {
  return std::abs(value) < 1e15 ? std::round(value * steps) / steps + 0.0 : value;
}

/// One line for each field, and for each object of a list: 3,000 buses must not take 3,000 lines.
std::string document(const Json& fields);

Json branch_json(const TrippedBranch& branch);
/// Without its time.
Json event_json(const Event& event);
Json plan_json(const Plan& plan);

}  // namespace gridsplit
