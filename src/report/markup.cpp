#include "report/markup.hpp"

#include <array>
#include <cmath>

namespace gridsplit::report {
namespace {

// Of the character at the start, or 0 where that is not valid UTF-8 or is one that XML forbids.
std::size_t character_bytes(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return lead >= ' ' || lead == '\n' || lead == '\t' ? 1 : 0;
  const std::size_t bytes = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead > 0xF4 || bytes > text.size()) return 0;
  char32_t code = lead & (0x7FU >> bytes);
  for (const unsigned char next : text.substr(1, bytes - 1)) {
    if ((next & 0xC0U) != 0x80) return 0;
    code = code << 6U | (next & 0x3FU);
  }
  constexpr std::array<char32_t, 5> least = {0, 0, 0x80, 0x800, 0x10000};
  const bool is_reserved = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return code < least.at(bytes) || is_reserved ? 0 : bytes;
}

std::string with_codes(std::string_view text, std::string_view special, fmt::format_string<int> code) {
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

std::string escaped(std::string_view text) { return with_codes(text, "<>&\"'", "&#{};"); }

std::string json_string(std::string_view text) { return '"' + with_codes(text, "<>&\"\\\n\t", "\\u{:04x}") + '"'; }

std::string decimal(double value, int places) {
  if (!std::isfinite(value)) return "–";
  std::string digits = fmt::format("{:.{}f}", std::abs(value), places);
  for (std::size_t end = std::min(digits.find('.'), digits.size()); end > 3; end -= 3) digits.insert(end - 3, ",");
  return value < 0 && digits.find_first_of("123456789") != std::string::npos ? "−" + digits : digits;
}

std::string signed_decimal(double value, int places) {
  return (value > 0 && decimal(value, places) != decimal(0, places) ? "+" : "") + decimal(value, places);
}

std::string count_of(std::size_t count, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", decimal(static_cast<double>(count), 0), count == 1 ? one : many);
}

std::string island_chip(int island) {
  return island < 0 ? "–" : fmt::format(R"(<b class="chip" style="--c:{}">{}</b>)", island_colour(island), island + 1);
}

std::string table_row(const std::vector<std::string>& cells, std::string_view attributes) {
  return fmt::format("<tr{}><td>{}</td></tr>\n", attributes, fmt::join(cells, "</td><td>"));
}

std::string table(std::string_view kind, const std::vector<std::string>& headings, const std::string& rows) {
  if (rows.empty()) return "";
  return fmt::format(R"(<table class="{}"><thead><tr><th>{}</th></tr></thead><tbody>{}</tbody></table>)", kind,
                     fmt::join(headings, "</th><th>"), rows);
}

std::string bullet_list(std::string_view heading, const std::vector<std::string>& items) {
  std::string list;
  for (const std::string& item : items) append(list, "<li>{}</li>\n", escaped(item));
  return list.empty() ? "" : fmt::format("<h3>{}</h3><ul>{}</ul>", heading, list);
}

}  // namespace gridsplit::report
