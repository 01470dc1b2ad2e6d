#include "formats/json/json.hpp"
#include "gridsplit/coherency.hpp"

namespace gridsplit {

std::string to_json(const Grouping& grouping) {
  Json fields = {
      {"format", "gridsplit-groups"}, {"version", 1}, {"groups", grouping.groups}, {"warnings", grouping.warnings}};
  if (!grouping.reason.empty()) fields["reason"] = grouping.reason;
  return document(fields);
}

}  // namespace gridsplit
