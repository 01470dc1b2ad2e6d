#include "formats/json/json.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace gridsplit {
namespace {

// A file's name need not be UTF-8.
std::string compact(const Json& value) { return value.dump(-1, ' ', false, Json::error_handler_t::replace); }

bool is_table(const Json& value) { return value.is_array() && !value.empty() && value.front().is_object(); }

std::string laid_out(const Json& fields, const std::string& indent) {
  const std::string inner = indent + "  ";
  std::vector<std::string> lines;
  for (const auto& field : fields.items()) {
    const Json& value = field.value();
    std::string text;
    if (is_table(value)) {
      std::vector<std::string> rows;
      for (const Json& row : value) rows.push_back(compact(row));
      text = fmt::format("[\n{0}  {1}\n{0}]", inner, fmt::join(rows, ",\n  " + inner));
    } else {
      text = value.is_object() && std::any_of(value.begin(), value.end(), is_table) ? laid_out(value, inner)
                                                                                    : compact(value);
    }
    lines.push_back(fmt::format("{}\"{}\": {}", inner, field.key(), text));
  }
  return fmt::format("{{\n{}\n{}}}", fmt::join(lines, ",\n"), indent);
}

}  // namespace

std::string document(const Json& fields) { return laid_out(fields, "") + "\n"; }

}  // namespace gridsplit
