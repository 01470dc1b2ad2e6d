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

  GroupsWithLines read() {
    parse();
    if (!has_groups_) throw InputError(file_, 0, fmt::format(R"(has no list "groups"; {})", expected_form));
    return std::move(listed_);
  }

 private:
  using Json = nlohmann::json;

  [[nodiscard]] InputError error(const std::string& cause) const { return {file_, line_, cause}; }

  // A parsed JSON value does not know its line, so the groups are collected during parsing.
  void parse() {
    std::istringstream stream{std::string(text_)};
    std::size_t counted_bytes = 0;
    const auto visit = [&](int depth, Json::parse_event_t event, const Json& value) {
      const std::size_t offset = stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in) - std::streamoff{1};
      line_ += line_at(text_.substr(counted_bytes), offset - counted_bytes) - 1;
      counted_bytes = offset;
      on_parse_event(depth, event, value);
      return true;
    };
    try {
      std::ignore = Json::parse(stream, visit, /*allow_exceptions=*/true, /*ignore_comments=*/true);
    } catch (const Json::parse_error& problem) {
      const std::string_view message = problem.what();
      const std::string_view cause = message.substr(message.find(": ") + 2);
      throw InputError(file_, first_line_ - 1 + line_at(text_, problem.byte - 1),
                       fmt::format("not JSON ({}); {}", cause.substr(0, cause.find("; last read")), expected_form));
    } catch (const Json::out_of_range&) {
      throw InputError(file_, 0, "holds a number that is too large");
    }
  }

  void on_parse_event(int depth, Json::parse_event_t event, const Json& value) {
    using Event = Json::parse_event_t;
    if (depth > max_nesting) throw error(fmt::format("nested more than {} deep", max_nesting));
    if (depth == 0 && event == Event::array_start) has_groups_ = is_in_groups_ = is_bare_list_ = true;
    if (depth == 1 && event == Event::key) {
      is_in_groups_ = lower_case(value.get<std::string>()) == "groups";
      if (is_in_groups_ && has_groups_) throw error(R"("groups" is given twice)");
      has_groups_ = has_groups_ || is_in_groups_;
      return;
    }
    if (!is_in_groups_ || event == Event::array_end || event == Event::object_end) return;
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
      return finder_.number_of_json_string(value.get<std::string>());
    } catch (const InputError& problem) {
      throw error(problem.what());
    }
  }

  std::string_view text_;
  const std::string& file_;
  BusFinder finder_;
  int first_line_;
  int line_;
  bool has_groups_ = false;
  bool is_in_groups_ = false;
  bool is_bare_list_ = false;
  GroupsWithLines listed_;
};

}  // namespace

GroupsWithLines parse_json_groups(std::string_view text, int first_line, const std::string& file, const Grid& grid) {
  return JsonGroupsReader(text, first_line, file, grid).read();
}

}  // namespace gridsplit
