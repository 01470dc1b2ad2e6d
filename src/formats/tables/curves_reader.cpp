#include "formats/tables/curves_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <numeric>

#include "formats/limits.hpp"
#include "formats/tables/table.hpp"
#include "formats/text/number_text.hpp"
#include "formats/text/text_file.hpp"
#include "formats/text/words.hpp"
#include "gridsplit/coherency.hpp"

namespace gridsplit {
namespace {

constexpr double day_s = 86'400;
// Far beyond any recording, and low enough that differences of times stay finite.
constexpr double max_curve_time_s = 1e15;

// Converts a heading such as "30", "30:2" or "Bus 30" to a machine's name, "30" or "30:2". Empty for other headings.
std::string machine_name(std::string_view heading) {
  if (lower_case(heading).starts_with("bus"))
    heading = trimmed(heading.substr(heading.size() > 3 && heading[3] == '_' ? 4 : 3));
  if (const auto number = to_number(heading); number && is_whole(*number, 0, max_bus_number + 1))
    return fmt::format("{:.0f}", *number + 0.0);
  const std::string_view bus = heading.substr(0, heading.find(':'));
  return !bus.empty() && bus.size() < 16 && std::ranges::all_of(bus, is_digit) ? std::string(heading) : "";
}

bool is_curves_header(const std::vector<std::string>& headings) {
  const auto is_machine = [](const std::string& heading) { return !machine_name(heading).empty(); };
  return headings.size() > 1 && (headings[0].empty() || !is_digit(headings[0][0])) &&
         std::any_of(headings.begin() + 1, headings.end(), is_machine);
}

// Converts a date such as "2024-03-01" to days since 1970.
std::optional<double> days_since_1970(std::string_view date) {
  if (date.size() != 10 || is_digit(date[4]) || date[4] != date[7]) return std::nullopt;
  std::array<int, 3> parts{};
  for (const auto& [part_index, start, length] : {std::tuple(0, 0, 4), std::tuple(1, 5, 2), std::tuple(2, 8, 2)}) {
    const std::optional<double> part = to_number(date.substr(start, length));
    if (!part || !is_whole(*part, 1, 9999)) return std::nullopt;
    parts.at(part_index) = static_cast<int>(*part);
  }
  const auto day = std::chrono::year(parts[0]) / parts[1] / parts[2];
  return day.ok() ? std::optional<double>(std::chrono::sys_days(day).time_since_epoch().count()) : std::nullopt;
}

// Converts a clock time such as "12:00:01.5" or "00:01.5" to seconds. A date may come before it. A time zone after it
// is ignored, so it must be the same in every row.
std::optional<double> clock_time_s(std::string text) {
  std::ranges::replace(text, ',', '.');
  const std::size_t date_end = text.find_last_of(" T", text.find(':'));
  std::string_view time = std::string_view(text).substr(date_end + 1);
  time = time.substr(0, time.find_first_of("Z+- "));
  double seconds = 0;
  for (std::size_t colon = 0; colon != std::string_view::npos; time.remove_prefix(colon + 1)) {
    colon = time.find(':');
    const std::optional<double> part = to_number(time.substr(0, colon));
    if (!part) return std::nullopt;
    seconds = 60 * seconds + *part;
  }
  // A date in another form is ignored: read_times_s() detects midnight from the times alone.
  return seconds +
         (date_end == std::string::npos ? 0 : day_s * days_since_1970(trimmed(text.substr(0, date_end))).value_or(0));
}

std::vector<double> read_times_s(const Table& table, std::size_t column) {
  const bool is_clock = table.text(0, column).find(':') != std::string::npos;
  const double unit_s = heading_key(table.headings()[column]).ends_with("ms") ? 1e-3 : 1;
  std::vector<double> times_s;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::optional<double> time_s =
        is_clock ? clock_time_s(table.text(row, column)) : unit_s * table.number(row, column);
    if (!time_s || std::abs(*time_s) > max_curve_time_s)
      throw table.error(row, fmt::format("'{}' is not a time such as 12:00:01.5", excerpt(table.text(row, column))));
    const bool is_after_midnight = is_clock && row > 0 && *time_s < times_s.back() - day_s / 2;
    times_s.push_back(*time_s + (is_after_midnight ? day_s : 0));
  }
  const double first_s = is_clock ? std::ranges::min(times_s) : 0;
  for (double& time_s : times_s) time_s -= first_s;
  return times_s;
}

bool is_missing_value(const std::string& cell) {
  constexpr std::array<std::string_view, 8> spellings = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"};
  return std::ranges::count(spellings, lower_case(cell)) > 0;
}

}  // namespace

Curves parse_curves(std::string_view text, const std::string& file) {
  const std::optional<Table> table = Table::find(text, file, is_curves_header);
  if (!table)
    throw InputError(file, 0, "has no header such as time_s,30,31,32:1: the time, then each machine's bus number");
  if (table->rows() < 2) throw InputError(file, 0, "has fewer than two rows of angles");
  Curves curves;
  std::vector<std::size_t> columns;
  const std::size_t time_column = table->headings()[0].empty() && table->text(0, 0).empty() ? 1 : 0;
  for (std::size_t column = time_column + 1; column < table->headings().size(); ++column) {
    const std::string& heading = table->headings()[column];
    if (heading.empty()) continue;
    const std::string name = machine_name(heading);
    if (name.empty())
      throw InputError(file, 0, fmt::format("the heading '{}' is no bus number, nor bus:id", excerpt(heading)));
    if (std::ranges::count(curves.names, name) > 0)
      throw InputError(file, 0, fmt::format("two columns are headed {}", name));
    curves.names.push_back(name);
    columns.push_back(column);
  }
  const std::vector<double> times_s = read_times_s(*table, time_column);
  std::vector<std::size_t> rows(times_s.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::stable_sort(rows, {}, [&](std::size_t row) { return times_s[row]; });
  for (const std::size_t row : rows) {
    curves.time_s.push_back(times_s[row]);
    for (const std::size_t column : columns)
      curves.values.push_back(is_missing_value(table->text(row, column)) ? NAN : table->number(row, column));
  }
  return curves;
}

Curves read_curves(const std::filesystem::path& path) { return parse_curves(read_text(path), path.string()); }

}  // namespace gridsplit
