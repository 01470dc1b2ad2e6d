// Reads groups as people type them: one group a line, perhaps after a label and a colon.

#include <fmt/format.h>

#include <set>

#include "formats/limits.hpp"
#include "formats/tables/bus_finder.hpp"
#include "formats/tables/cells.hpp"
#include "formats/tables/groups_reader.hpp"
#include "formats/text/words.hpp"
#include "grid/validation.hpp"

namespace gridsplit {
namespace {

constexpr const char* table_advice = "a table needs the header 'bus,group'";

struct GroupLine {
  int line = 0;
  bool has_label = false;
  std::vector<std::string> cells;  // Empty cells are left out.
};

std::vector<std::string_view> words_of(std::string_view text) {
  RowSplitter words(text, ' ');
  return words.next() ? words.cells() : std::vector<std::string_view>();
}

// Takes the delimiter from the last line that has one, because a title may hold any punctuation.
char delimiter_of_lines(std::string_view text) {
  char delimiter = '\t';
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    if (line.starts_with('#') || line.find_first_of(";,") == std::string_view::npos) continue;
    delimiter = line.find(';') != std::string_view::npos ? ';' : ',';
  }
  return delimiter;
}

class GroupLinesReader {
 public:
  GroupLinesReader(std::string_view text, const std::string& file, const Grid& grid) : file_(file), finder_(grid) {
    RowSplitter rows(text, delimiter_of_lines(text));
    while (lines_.size() <= max_groups + max_title_lines && rows.next()) {
      if (rows.has_open_quote()) throw InputError(file, rows.line(), "a quote is never closed");
      add_line(rows);
    }
  }

  GroupsWithLines read() {
    drop_titles();
    refuse_table_without_header();
    GroupsWithLines listed;
    for (const GroupLine& line : lines_) {
      if (line.has_label != lines_[0].has_label) throw InputError(file_, line.line, "label every group, or none");
      listed.add_group(file_, line.line);
      for (const BusNumber bus : buses_of(line)) listed.add_bus(listed.groups.size() - 1, bus, line.line);
    }
    return listed;
  }

 private:
  void add_line(const RowSplitter& rows) {
    GroupLine& line = lines_.emplace_back(GroupLine{.line = rows.line()});
    for (const std::string_view cell : rows.cells()) {
      std::string text = cell_text(cell);
      const std::size_t colon = text.find(':');
      if (line.cells.empty() && !line.has_label && colon != std::string::npos && !finder_.is_name(text)) {
        line.has_label = true;
        text = trimmed(std::string_view(text).substr(colon + 1));
      }
      if (!text.empty()) line.cells.push_back(std::move(text));
    }
  }

  std::vector<BusNumber> buses_of(const GroupLine& line) {
    std::vector<BusNumber> buses;
    try {
      for (const std::string& cell : line.cells) finder_.append_buses(cell, buses);
    } catch (const InputError& problem) {
      const bool may_be_header = &line == lines_.data() && !line.has_label;
      throw InputError(file_, line.line, problem.what() + (may_be_header ? fmt::format("; {}", table_advice) : ""));
    }
    return buses;
  }

  static std::size_t count_buses(const GroupLine& line) {
    std::size_t count = 0;
    for (const std::string& cell : line.cells) count += std::max<std::size_t>(1, as_bus_numbers(cell).size());
    return count;
  }

  // A line counts as a title only if it can be nothing else. Otherwise a misspelt group would be skipped in silence.
  bool is_title(const GroupLine& line, const GroupLine& below) {
    if (line.cells.empty()) return !lines_.back().has_label;
    const std::string& text = line.cells[0];
    if (line.cells.size() > 1 || !is_letter(text[0]) || finder_.is_name(text)) return false;
    if (std::ranges::count(bus_headings(), heading_key(text)) > 0) return false;
    if (line.has_label && lines_.back().has_label) return false;
    const std::vector<std::string_view> words = words_of(text);
    const auto numbers = std::count_if(words.begin(), words.end(), [](auto word) { return as_bus_number(word); });
    const bool may_head_columns = words.size() > 1 && words.size() == count_buses(below) && !below.has_label &&
                                  lower_case(text).find("groups") == std::string::npos;
    if (numbers > 1 || (numbers == 1 && words.size() == 2) || may_head_columns) return false;
    const auto is_numeric = [](const std::string& cell) { return !as_bus_numbers(cell).empty(); };
    const std::vector<std::string>& last = lines_.back().cells;
    return lower_case(text).find("group") != std::string::npos || std::all_of(last.begin(), last.end(), is_numeric);
  }

  void drop_titles() {
    for (int dropped = 0; dropped < max_title_lines && lines_.size() > 1 && is_title(lines_[0], lines_[1]); ++dropped) {
      lines_.erase(lines_.begin());
    }
  }

  // Lines such as "30,1" and "38,2" are ambiguous: groups of two buses, or buses with the numbers of their groups.
  void refuse_table_without_header() const {
    std::set<BusNumber> second_column;
    for (const GroupLine& line : lines_) {
      if (line.has_label || count_buses(line) != 2) return;
      const std::vector<BusNumber> numbers = as_bus_numbers(line.cells.back());
      if (numbers.empty()) return;
      second_column.insert(numbers.back());
    }
    if (lines_.size() < 2 || *second_column.begin() > 1 ||
        *second_column.rbegin() - *second_column.begin() >= std::ssize(second_column))
      return;
    throw InputError(file_, lines_[0].line,
                     fmt::format("each line may be a bus and its group, or a group of two buses; {}, and a group may "
                                 "start with a label such as 'A:'",
                                 table_advice));
  }

  const std::string& file_;
  BusFinder finder_;
  std::vector<GroupLine> lines_;
};

}  // namespace

GroupsWithLines parse_group_lines(std::string_view text, const std::string& file, const Grid& grid) {
  return GroupLinesReader(text, file, grid).read();
}

}  // namespace gridsplit
