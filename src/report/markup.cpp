#include "report/markup.hpp"

#include <array>
#include <cmath>

namespace gridsplit::report {
namespace {

// Returns the length of the first character, or 0 if it is not valid UTF-8 or is one that XML forbids.
std::size_t character_bytes(std::string_view text) {
  const auto first_byte = static_cast<unsigned char>(text[0]);
  if (first_byte < 0x80) return first_byte >= ' ' || first_byte == '\n' || first_byte == '\t' ? 1 : 0;
  const std::size_t bytes = first_byte >= 0xF0 ? 4 : first_byte >= 0xE0 ? 3 : 2;
  if (first_byte < 0xC0 || first_byte > 0xF4 || bytes > text.size()) return 0;
  char32_t code = first_byte & (0x7FU >> bytes);
  for (const unsigned char next : text.substr(1, bytes - 1)) {
    if ((next & 0xC0U) != 0x80) return 0;
    code = code << 6U | (next & 0x3FU);
  }
  constexpr std::array<char32_t, 5> min_code_for_bytes = {0, 0, 0x80, 0x800, 0x10000};
  const bool is_reserved = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return code < min_code_for_bytes.at(bytes) || is_reserved ? 0 : bytes;
}

std::string escape_characters(std::string_view text, std::string_view special, fmt::format_string<int> code) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t bytes = character_bytes(text);
    if (special.find(text[0]) != std::string_view::npos) {
      safe += fmt::format(code, int{text[0]});
    } else {
      safe += bytes == 0 ? "\uFFFD" : text.substr(0, bytes);
    }
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return safe;
}

}  // namespace

const char* island_colour(int island) {
  // From the schemes of Okabe and Ito, and of Tol.
  constexpr std::array colours = {"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9",
                                  "#d55e00", "#332288", "#999933", "#882255", "#44aa99"};
  return island < 0 ? "#8d96a3" : colours.at(island % colours.size());
}

std::string escaped(std::string_view text) { return escape_characters(text, "<>&\"'", "&#{};"); }

std::string json_string(std::string_view text) {
  return '"' + escape_characters(text, "<>&\"\\\n\t", "\\u{:04x}") + '"';
}

std::string decimal(double value, int decimals) {
  if (!std::isfinite(value)) return "–";
  std::string digits = fmt::format("{:.{}f}", std::abs(value), decimals);
  for (std::size_t end = std::min(digits.find('.'), digits.size()); end > 3; end -= 3) digits.insert(end - 3, ",");
  return value < 0 && digits.find_first_of("123456789") != std::string::npos ? "−" + digits : digits;
}

std::string signed_decimal(double value, int decimals) {
  return (value > 0 && decimal(value, decimals) != decimal(0, decimals) ? "+" : "") + decimal(value, decimals);
}

std::string count_of(std::size_t count, std::string_view singular, std::string_view plural) {
  return fmt::format("{} {}", decimal(static_cast<double>(count), 0), count == 1 ? singular : plural);
}

std::string island_label_html(int island) {
  return island < 0 ? "–" : fmt::format(R"(<b class="chip" style="--c:{}">{}</b>)", island_colour(island), island + 1);
}

std::string table_row(const std::vector<std::string>& cells, std::string_view attributes) {
  return fmt::format("<tr{}><td>{}</td></tr>\n", attributes, fmt::join(cells, "</td><td>"));
}

std::string table(std::string_view css_class, const std::vector<std::string>& headings, const std::string& rows) {
  if (rows.empty()) return "";
  return fmt::format(R"(<table class="{}"><thead><tr><th>{}</th></tr></thead><tbody>{}</tbody></table>)", css_class,
                     fmt::join(headings, "</th><th>"), rows);
}

std::string bullet_list(std::string_view heading, const std::vector<std::string>& items) {
  std::string list;
  for (const std::string& item : items) append(list, "<li>{}</li>\n", escaped(item));
  return list.empty() ? "" : fmt::format("<h3>{}</h3><ul>{}</ul>", heading, list);
}

}  // namespace gridsplit::report
