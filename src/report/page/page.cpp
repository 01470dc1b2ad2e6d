#include "report/charts/grid_picture.hpp"
#include "report/markup.hpp"
#include "report/page/assets.hpp"
#include "report/study.hpp"

namespace gridsplit::report {
namespace {

// The policy makes the browser refuse any request, whatever a name in the page may hold.
constexpr const char* page_frame = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{name}: islanding study</title>
<style>{style}</style></head>
<body><header><p>Islanding study of <bdi>{name}</bdi></p>{chooser}</header>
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

std::string only_with(std::optional<int> outcome) {
  return outcome ? fmt::format(R"( data-outcome="{}"{})", *outcome, *outcome > 0 ? " hidden" : "") : "";
}

std::string paragraph(const std::string& text) { return text.empty() ? "" : "<p>" + escaped(text) + "</p>"; }

std::string verdict_html(const Verdict& verdict, int outcome) {
  constexpr std::array tones = {"good", "unchecked", "bad"};
  std::string headlines;
  for (const auto& [figure, meaning] : verdict.headlines)
    append(headlines, "<li><b>{}</b> {}</li>", escaped(figure), escaped(meaning));
  return fmt::format(R"(<section class="verdict {}"{}><h1>{}{}</h1>{}<ul>{}</ul></section>)",
                     tones.at(static_cast<std::size_t>(verdict.tone)), only_with(outcome),
                     outcome > 0 ? fmt::format("Alternative {}: ", outcome) : "", escaped(verdict.sentence),
                     paragraph(verdict.detail), headlines);
}

std::string section_html(const Section& section) {
  std::string pictures;
  for (const Figure& figure : section.figures)
    append(pictures, R"(<figure data-name="{}">{}</figure>)", figure.name, figure.svg);
  return fmt::format(R"(<section{}><h2>{}</h2>{}<div class="pair">{}{}</div></section>)", only_with(section.outcome),
                     section.title, paragraph(section.lead), pictures, section.html);
}

// A group of hundreds of buses is folded away, but a command is not.
std::string fact_html(const std::string& value) {
  if (value.size() < 100 || value.find_first_not_of("0123456789, ") != std::string::npos) return escaped(value);
  return fmt::format("<details><summary>{} buses</summary>{}</details>", std::ranges::count(value, ',') + 1, value);
}

std::string provenance_html(const Study& study) {
  std::string facts;
  for (const auto& [name, value] : study.facts)
    append(facts, "<dt>{}</dt><dd>{}</dd>\n", escaped(name), fact_html(value));
  return fmt::format(R"(<section id="provenance"><h2>To repeat this study</h2><dl>{}</dl>{}{}</section>)", facts,
                     bullet_list("Assumed", study.assumptions), bullet_list("Warnings", study.warnings));
}

}  // namespace

std::string page_of(const Grid& grid, const Study& study) {
  std::string choices;
  std::string verdicts;
  std::string orders;
  for (int place = 0; place < std::ssize(study.outcomes); ++place) {
    const Outcome& outcome = study.outcomes[place];
    append(choices, "<option>{}</option>", escaped(outcome.name));
    verdicts += verdict_html(outcome.verdict, place);
    append(orders, "<div{}>{}</div>", only_with(place),
           outcome.orders_html.empty() ? "<h3>No orders</h3>" : outcome.orders_html);
  }
  if (!study.warnings.empty()) {
    append(verdicts, R"(<p class="caution"><a href="#provenance">This study has {}.</a></p>)",
           count_of(study.warnings.size(), "warning", "warnings"));
  }
  std::string sections;
  for (const Section& section : study.sections) sections += section_html(section);
  const std::string chooser =
      R"(<select id="chooser" aria-label="The plan to show" autocomplete="off">)" + choices + "</select>";
  return fmt::format(page_frame, fmt::arg("name", escaped(grid.name)), fmt::arg("style", page_style),
                     fmt::arg("chooser", study.outcomes.size() > 1 ? chooser : ""), fmt::arg("verdicts", verdicts),
                     fmt::arg("orders", orders),
                     fmt::arg("picture", grid_picture(grid, study.scenes.front(), study.layout)),
                     fmt::arg("sections", sections), fmt::arg("provenance", provenance_html(study)),
                     fmt::arg("data", map_data(grid, study.scenes, study.layout)), fmt::arg("script", page_script));
}

}  // namespace gridsplit::report
