#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "formats/limits.hpp"
#include "formats/tables/bus_finder.hpp"
#include "formats/tables/groups_reader.hpp"
#include "formats/text/number_text.hpp"
#include "formats/text/text_file.hpp"
#include "formats/text/words.hpp"

namespace gridsplit {
namespace {

constexpr const char* expected_form = R"(expected {"groups": [[30, 31], [38]]})";

class JsonGroupsReader {
 public:
  JsonGroupsReader(std::string_view text, int first_line, const std::string& file, const Grid& grid)
      : text_(text), file_(file), finder_(grid), first_line_(first_line), line_(first_line) {}

  ListedGroups read() {
    parse();
    if (!found_) throw InputError(file_, 0, fmt::format(R"(has no list "groups"; {})", expected_form));
    return std::move(listed_);
  }

 private:
  using Json = nlohmann::json;

  [[nodiscard]] InputError error(const std::string& cause) const { return {file_, line_, cause}; }

  // A JSON value knows no line, so the groups are collected while the parser passes them.
  void parse() {
    std::istringstream stream{std::string(text_)};
    std::size_t counted = 0;
    const auto visit = [&](int depth, Json::parse_event_t event, const Json& value) {
      const std::size_t offset = stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in) - std::streamoff{1};
      line_ += line_at(text_.substr(counted), offset - counted) - 1;
      counted = offset;
      take(depth, event, value);
      return true;
    };
    try {
      std::ignore = Json::parse(stream, visit, /*allow_exceptions=*/true, /*ignore_comments=*/true);
    } catch (const Json::parse_error& fault) {
      const std::string_view message = fault.what();
      const std::string_view cause = message.substr(message.find(": ") + 2);
      throw InputError(file_, first_line_ - 1 + line_at(text_, fault.byte - 1),
                       fmt::format("not JSON ({}); {}", cause.substr(0, cause.find("; last read")), expected_form));
    } catch (const Json::out_of_range&) {
      throw InputError(file_, 0, "holds a number that is too large");
    }
  }

  void take(int depth, Json::parse_event_t event, const Json& value) {
    using Event = Json::parse_event_t;
    if (depth > max_nesting) throw error(fmt::format("nested more than {} deep", max_nesting));
    if (depth == 0 && event == Event::array_start) found_ = inside_ = is_bare_list_ = true;
    if (depth == 1 && event == Event::key) {
      inside_ = lower_case(value.get<std::string>()) == "groups";
      if (inside_ && found_) throw error(R"("groups" is given twice)");
      found_ = found_ || inside_;
      return;
    }
    if (!inside_ || event == Event::array_end || event == Event::object_end) return;
    if (is_bare_list_) ++depth;
    if (depth < 3 && event != Event::array_start) {
      throw error(fmt::format(R"("groups" is not a list of lists; {})", expected_form));
    }
    if (depth == 2) listed_.add_group(file_, line_);
    if (depth == 3) listed_.add_bus(listed_.groups.size() - 1, bus_number(value), line_);
  }

  // 30.0 counts as bus 30: MATLAB and NumPy export numbers so.
  [[nodiscard]] BusNumber bus_number(const Json& value) {
    if (value.is_number() && is_whole(value.get<double>(), 0, max_bus_number)) return value.get<BusNumber>();
    if (!value.is_string()) {
      throw error(fmt::format("group {} holds {}, which is not a bus number", listed_.groups.size(),
                              value.is_discarded() ? "a list or object" : value.dump()));
    }
    try {
      return finder_.number_of_quoted(value.get<std::string>());
    } catch (const InputError& fault) {
      throw error(fault.what());
    }
  }

  std::string_view text_;
  const std::string& file_;
  BusFinder finder_;
  int first_line_;
  int line_;
  bool found_ = false;
  bool inside_ = false;
  bool is_bare_list_ = false;
  ListedGroups listed_;
};

}  // namespace

ListedGroups parse_json_groups(std::string_view text, int first_line, const std::string& file, const Grid& grid) {
  return JsonGroupsReader(text, first_line, file, grid).read();
}

}  // namespace gridsplit
