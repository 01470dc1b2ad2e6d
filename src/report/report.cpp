#include "gridsplit/report.hpp"

#include "report/charts/grid_picture.hpp"
#include "report/page/page.hpp"

namespace gridsplit {
namespace report {
namespace {

std::vector<Figure> pictures_of(const Grid& grid, const ReportContent& content) {
  std::vector<Figure> pictures = {{"grid", grid_picture(grid, content.map_states.front(), content.layout)}};
  for (const Section& section : content.sections) {
    if (section.result.value_or(0) == 0)
      pictures.insert(pictures.end(), section.figures.begin(), section.figures.end());
  }
  return pictures;
}

}  // namespace
}  // namespace report

std::string to_html(const Grid& grid, const Plan& plan, const ReportOptions& options) {
  return report::page_html(grid, report::content_of(grid, plan, options));
}

std::string to_html(const Grid& grid, const Simulation& simulation, const ReportOptions& options) {
  return report::page_html(grid, report::content_of(grid, simulation, options));
}

std::string to_html(const Grid& grid, const Defence& defence, const ReportOptions& options) {
  return report::page_html(grid, report::content_of(grid, defence, options));
}

std::vector<Figure> figures(const Grid& grid, const Plan& plan, const ReportOptions& options) {
  return report::pictures_of(grid, report::content_of(grid, plan, options));
}

std::vector<Figure> figures(const Grid& grid, const Simulation& simulation, const ReportOptions& options) {
  return report::pictures_of(grid, report::content_of(grid, simulation, options));
}

std::vector<Figure> figures(const Grid& grid, const Defence& defence, const ReportOptions& options) {
  return report::pictures_of(grid, report::content_of(grid, defence, options));
}

}  // namespace gridsplit
