#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <vector>

namespace gridsplit::report {

inline constexpr const char* text_colour = "#1b2430";
inline constexpr const char* muted_colour = "#55606e";
inline constexpr const char* alarm_colour = "#b3261e";

/// Returns an island's colour, from a set that colour-blind readers can tell apart. It is grey for -1, which is no
/// island.
const char* island_colour(int island);

/// Escapes any bytes for use as text in HTML or SVG, also within a quoted attribute.
std::string escaped(std::string_view text);
/// Quotes any bytes as a JSON string that cannot end the script element around it.
std::string json_string(std::string_view text);

/// Formats a number as "12,345.6", with a true minus sign and no negative zero.
std::string decimal(double value, int decimals = 1);
std::string signed_decimal(double value, int decimals = 1);
/// Formats a count with its noun: "1 bus" or "2 buses".
std::string count_of(std::size_t count, std::string_view singular, std::string_view plural);

/// The island's number on its colour.
std::string island_label_html(int island);

/// Makes a table row from cells that are already HTML.
std::string table_row(const std::vector<std::string>& cells, std::string_view attributes = "");
/// Makes a table, or nothing if there are no rows. The style sheet aligns the columns by `css_class`.
std::string table(std::string_view css_class, const std::vector<std::string>& headings, const std::string& rows);
/// Lists plain-text items under a heading, or gives nothing if there are none.
std::string bullet_list(std::string_view heading, const std::vector<std::string>& items);

template <typename... Values>
void append(std::string& text, fmt::format_string<Values...> form, Values&&... values) {
  text += fmt::format(form, std::forward<Values>(values)...);
}

}  // namespace gridsplit::report
