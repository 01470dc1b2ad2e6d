#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "gridsplit/defence.hpp"

namespace gridsplit {

/// A place on the drawing, in any unit: x grows to the right and y upwards.
struct Position {
  double x = 0;
  double y = 0;
};

using Coordinates = std::map<BusNumber, Position>;

/// Reads a table of bus, x and y, or of bus, longitude and latitude. Throws InputError with the file and line.
[[nodiscard]] Coordinates read_coordinates(const std::filesystem::path& path, const Grid& grid);

struct ReportOptions {
  /// A bus without any is drawn near its neighbours. With none at all, the islands are laid out side by side.
  Coordinates coordinates;
  /// Names and values to list, so that the study can be repeated. The version is listed anyway.
  std::vector<std::pair<std::string, std::string>> inputs;
};

struct Figure {
  std::string name;  ///< Fit for a file name, such as "grid" or "angles-with".
  std::string svg;
};

// All of these throw InputError for a result that was made for another grid, or for coordinates that do not fit it.

/// One page that needs no other file and no network.
[[nodiscard]] std::string to_html(const Grid& grid, const Plan& plan, const ReportOptions& options = {});
[[nodiscard]] std::string to_html(const Grid& grid, const Simulation& simulation, const ReportOptions& options = {});
[[nodiscard]] std::string to_html(const Grid& grid, const Defence& defence, const ReportOptions& options = {});

/// The page's pictures, that of the grid first. Voltage curves need SimulationOptions::records_voltages.
[[nodiscard]] std::vector<Figure> figures(const Grid& grid, const Plan& plan, const ReportOptions& options = {});
[[nodiscard]] std::vector<Figure> figures(const Grid& grid, const Simulation& simulation,
                                          const ReportOptions& options = {});
[[nodiscard]] std::vector<Figure> figures(const Grid& grid, const Defence& defence, const ReportOptions& options = {});

}  // namespace gridsplit
