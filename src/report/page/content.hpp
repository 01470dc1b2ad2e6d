#pragma once

#include "report/layout/layout.hpp"
#include "report/page/conclusion.hpp"

namespace gridsplit::report {

/// A plan or a simulation, as the top of the page presents it.
struct ShownResult {
  std::string name;  ///< Its entry in the list of alternatives.
  Conclusion conclusion;
  std::string orders_html;
};

/// A titled part of the page below the drawing of the grid.
struct Section {
  std::string title;
  std::string introduction;  ///< Plain text above the pictures.
  std::vector<Figure> figures;
  std::string html;           ///< HTML below the pictures.
  std::optional<int> result;  ///< If set, the section is shown only with the result of this index.
};

/// The names and values that the page lists under "To repeat this study".
using Facts = std::vector<std::pair<std::string, std::string>>;

/// Everything that a report says, before it is written as HTML. Any results after the first are alternatives.
struct ReportContent {
  std::vector<ShownResult> results;
  std::vector<MapState> map_states;  ///< One for each result.
  Layout layout;
  std::vector<Section> sections;
  Facts facts;
  std::vector<std::string> assumptions;
  std::vector<std::string> warnings;
  bool is_defence = false;
};

ReportContent content_of(const Grid& grid, const Plan& plan, const ReportOptions& options);
ReportContent content_of(const Grid& grid, const Simulation& run, const ReportOptions& options);
ReportContent content_of(const Grid& grid, const Defence& defence, const ReportOptions& options);

}  // namespace gridsplit::report
