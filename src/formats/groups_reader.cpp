#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>

#include "formats/text_file.hpp"
#include "grid/validation.hpp"
#include "gridsplit/files.hpp"

namespace gridsplit {
namespace {

using Json = nlohmann::ordered_json;

constexpr int max_depth = 64;
constexpr const char* expected_form = R"(expected {"groups": [[30, 31], [38]]})";

class GroupsReader {
 public:
  explicit GroupsReader(const std::filesystem::path& path) : file_(path.string()), text_(read_text(path)) {}

  Groups read(const Grid& grid) {
    parse();
    if (!found_) throw InputError(file_, 0, fmt::format(R"(has no list "groups"; {})", expected_form));
    try {
      resolve_groups(grid, groups_);
    } catch (const GroupError& fault) {
      if (fault.group < 0) throw InputError(file_, 0, fault.what());
      throw error(offsets_[fault.group][fault.member + 1], fault.what());
    }
    return groups_;
  }

 private:
  [[nodiscard]] InputError error(std::size_t offset, const std::string& cause) const {
    return {file_, line_at(text_, offset), cause};
  }

  // A JSON value knows no line, so the groups are collected while the parser passes them.
  void parse() {
    std::istringstream stream(text_);
    const auto visit = [&](int depth, Json::parse_event_t event, const Json& value) {
      const std::streamoff bytes_read = stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
      take(depth, event, value, bytes_read - 1);
      return true;
    };
    try {
      std::ignore = Json::parse(stream, visit);
    } catch (const Json::parse_error& fault) {
      const std::string_view message = fault.what();
      throw error(fault.byte - 1,
                  fmt::format("not JSON ({}); {}", message.substr(message.find(": ") + 2), expected_form));
    } catch (const Json::out_of_range&) {
      throw InputError(file_, 0, "holds a number that is too large");
    }
  }

  void take(int depth, Json::parse_event_t event, const Json& value, std::size_t offset) {
    using Event = Json::parse_event_t;
    if (depth > max_depth) throw error(offset, fmt::format("nested more than {} deep", max_depth));
    if (depth == 1 && event == Event::key) {
      inside_ = value == "groups";
      if (inside_ && found_) throw error(offset, R"("groups" is given twice)");
      found_ = found_ || inside_;
      return;
    }
    if (!inside_ || event == Event::array_end || event == Event::object_end) return;
    if (depth < 3 && event != Event::array_start) {
      throw error(offset, fmt::format(R"("groups" is not a list of lists; {})", expected_form));
    }
    if (depth == 2) {
      groups_.emplace_back();
      offsets_.push_back({offset});
    } else if (depth == 3) {
      groups_.back().push_back(bus_number(value, offset));
      offsets_.back().push_back(offset);
    }
  }

  // 30.0 counts as bus 30: MATLAB and NumPy export numbers so.
  [[nodiscard]] BusNumber bus_number(const Json& value, std::size_t offset) const {
    if (value.is_number()) {
      const auto number = value.get<double>();
      if (number == std::floor(number) && std::abs(number) < 1e15) return static_cast<BusNumber>(number);
    }
    throw error(offset, fmt::format("group {} holds {}, which is not a bus number", groups_.size(),
                                    value.is_discarded() ? "a list or object" : value.dump()));
  }

  std::string file_;
  std::string text_;
  bool found_ = false;
  bool inside_ = false;
  Groups groups_;
  std::vector<std::vector<std::size_t>> offsets_;  // For each group: its own, then its members'.
};

}  // namespace

Groups read_groups(const std::filesystem::path& path, const Grid& grid) { return GroupsReader(path).read(grid); }

}  // namespace gridsplit
