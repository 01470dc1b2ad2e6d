#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <vector>

namespace gridsplit::report {

inline constexpr const char* ink = "#1b2430";
inline constexpr const char* muted_ink = "#55606e";
inline constexpr const char* alarm_colour = "#b3261e";

/// Colours that people with any common colour blindness can tell apart. Grey for -1, which is no island.
const char* island_colour(int island);

/// Any bytes as text in HTML or SVG, also within a quoted attribute.
std::string escaped(std::string_view text);
/// Any bytes as a JSON string that cannot end the script element around it.
std::string json_string(std::string_view text);

/// "12,345.6", with a true minus sign and no negative zero.
std::string decimal(double value, int places = 1);
std::string signed_decimal(double value, int places = 1);
std::string count_of(std::size_t count, std::string_view one, std::string_view many);

/// The island's number on its colour.
std::string island_chip(int island);

/// A table row of cells that are markup already.
std::string table_row(const std::vector<std::string>& cells, std::string_view attributes = "");
/// Empty without rows. `kind` is its class, by which the style aligns the columns.
std::string table(std::string_view kind, const std::vector<std::string>& headings, const std::string& rows);
/// Under a heading, and empty without items. They are plain text.
std::string bullet_list(std::string_view heading, const std::vector<std::string>& items);

template <typename... Values>
void append(std::string& text, fmt::format_string<Values...> form, Values&&... values) {
  text += fmt::format(form, std::forward<Values>(values)...);
}

}  // namespace gridsplit::report
