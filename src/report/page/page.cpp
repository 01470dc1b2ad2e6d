#include "report/page/page.hpp"

#include "report/charts/grid_picture.hpp"
#include "report/markup.hpp"
#include "report/page/assets.hpp"
#include "report/page/map_data.hpp"

namespace gridsplit::report {
namespace {

// The Content-Security-Policy makes the browser refuse any request, whatever a name in the page may hold.
constexpr const char* page_template = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{name}: {study} study</title>
<style>{style}</style></head>
<body><header><p>{Study} study of <bdi>{name}</bdi></p>{chooser}</header>
<main>{verdicts}
<div class="board"><section class="orders">{orders}</section>
<section class="drawing"><form id="tools" hidden>
<input id="search" type="search" placeholder="Find a bus" aria-label="Find a bus by number or name" autocomplete="off">
<button type="button" id="zoom-in" aria-label="Zoom in">+</button>
<button type="button" id="zoom-out" aria-label="Zoom out">−</button>
<button type="button" id="zoom-all">Whole grid</button></form>
<div id="map"><noscript>{picture}</noscript></div><p id="status" role="status"></p></section></div>
{sections}
{provenance}</main>
<script id="data" type="application/json">{data}</script>
<script>{script}</script></body></html>
)";

std::string result_attributes(std::optional<int> result) {
  return result ? fmt::format(R"( data-outcome="{}"{})", *result, *result > 0 ? " hidden" : "") : "";
}

std::string paragraph(const std::string& text) { return text.empty() ? "" : "<p>" + escaped(text) + "</p>"; }

std::string conclusion_html(const Conclusion& conclusion, int result) {
  constexpr std::array css_classes = {"good", "unchecked", "bad"};
  std::string key_figures;
  for (const auto& [figure, meaning] : conclusion.key_figures)
    append(key_figures, "<li><b>{}</b> {}</li>", escaped(figure), escaped(meaning));
  std::string text = paragraph(conclusion.detail);
  for (const std::string& warning : conclusion.warnings) append(text, R"(<p class="alarm">{}</p>)", escaped(warning));
  return fmt::format(R"(<section class="verdict {}"{}><h1>{}{}</h1>{}<ul>{}</ul></section>)",
                     css_classes.at(static_cast<std::size_t>(conclusion.assessment)), result_attributes(result),
                     result > 0 ? fmt::format("Alternative {}: ", result) : "", escaped(conclusion.sentence), text,
                     key_figures);
}

std::string section_html(const Section& section) {
  std::string pictures;
  for (const Figure& figure : section.figures)
    append(pictures, R"(<figure data-name="{}">{}</figure>)", figure.name, figure.svg);
  return fmt::format(R"(<section{}><h2>{}</h2>{}<div class="pair">{}{}</div></section>)",
                     result_attributes(section.result), section.title, paragraph(section.introduction), pictures,
                     section.html);
}

// Folds away a long list of bus numbers. Other text, such as the command, is always shown.
std::string fact_html(const std::string& value) {
  constexpr std::size_t min_folded_characters = 100;  // About one line of the page.
  if (value.size() < min_folded_characters || value.find_first_not_of("0123456789, ") != std::string::npos)
    return escaped(value);
  return fmt::format("<details><summary>{} buses</summary>{}</details>", std::ranges::count(value, ',') + 1, value);
}

std::string provenance_html(const ReportContent& content) {
  std::string facts;
  for (const auto& [name, value] : content.facts)
    append(facts, "<dt>{}</dt><dd>{}</dd>\n", escaped(name), fact_html(value));
  return fmt::format(R"(<section id="provenance"><h2>To repeat this study</h2><dl>{}</dl>{}{}</section>)", facts,
                     bullet_list("Assumed", content.assumptions), bullet_list("Warnings", content.warnings));
}

}  // namespace

std::string page_html(const Grid& grid, const ReportContent& content) {
  std::string choices;
  std::string conclusions;
  std::string orders;
  for (int index = 0; index < std::ssize(content.results); ++index) {
    const ShownResult& result = content.results[index];
    append(choices, "<option>{}</option>", escaped(result.name));
    conclusions += conclusion_html(result.conclusion, index);
    append(orders, "<div{}>{}</div>", result_attributes(index),
           result.orders_html.empty() ? "<h3>No orders</h3>" : result.orders_html);
  }
  if (!content.warnings.empty()) {
    append(conclusions, R"(<p class="caution"><a href="#provenance">This study has {}.</a></p>)",
           count_of(content.warnings.size(), "warning", "warnings"));
  }
  std::string sections;
  for (const Section& section : content.sections) sections += section_html(section);
  const std::string chooser =
      R"(<select id="chooser" aria-label="The plan to show" autocomplete="off">)" + choices + "</select>";
  return fmt::format(
      page_template, fmt::arg("study", content.is_defence ? "defence" : "islanding"),
      fmt::arg("Study", content.is_defence ? "Defence" : "Islanding"), fmt::arg("name", escaped(grid.name)),
      fmt::arg("style", page_style), fmt::arg("chooser", content.results.size() > 1 ? chooser : ""),
      fmt::arg("verdicts", conclusions), fmt::arg("orders", orders),
      fmt::arg("picture", grid_picture(grid, content.map_states.front(), content.layout)),
      fmt::arg("sections", sections), fmt::arg("provenance", provenance_html(content)),
      fmt::arg("data", map_data(grid, content.map_states, content.layout)), fmt::arg("script", page_script));
}

}  // namespace gridsplit::report
