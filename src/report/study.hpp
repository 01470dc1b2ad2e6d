#pragma once

#include "report/layout/layout.hpp"
#include "report/page/verdict.hpp"

namespace gridsplit::report {

/// One plan or run at the top of the page.
struct Outcome {
  std::string name;  ///< By which the reader chooses among several.
  Verdict verdict;
  std::string orders_html;
};

struct Section {
  std::string title;
  std::string lead;  ///< Plain text above the pictures.
  std::vector<Figure> figures;
  std::string html;            ///< Below them.
  std::optional<int> outcome;  ///< It is shown only with this one.
};

using Facts = std::vector<std::pair<std::string, std::string>>;

/// All that a report says, before it is made into a page. The first outcome is the result, and others are alternatives.
struct Study {
  std::vector<Outcome> outcomes;
  std::vector<Scene> scenes;  ///< One for each outcome.
  Layout layout;
  std::vector<Section> sections;
  Facts facts;
  std::vector<std::string> assumptions;
  std::vector<std::string> warnings;
};

Study study_of(const Grid& grid, const Plan& plan, const ReportOptions& options);
Study study_of(const Grid& grid, const Simulation& run, const ReportOptions& options);
Study study_of(const Grid& grid, const Defence& defence, const ReportOptions& options);

std::string page_of(const Grid& grid, const Study& study);

}  // namespace gridsplit::report
