#include "formats/tables/curves_writer.hpp"

#include <fmt/format.h>

#include <cmath>

#include "formats/text/rounding.hpp"

namespace gridsplit {

std::string to_csv(const Curves& curves) {
  constexpr double nine_decimals = 1e9;
  std::string text = "time_s";
  for (std::string name : curves.names) {
    // A name starts with a number, so it is never a formula, but a unit's id may hold anything.
    std::erase_if(name, [](char letter) { return letter == ',' || letter == '"' || letter == ';'; });
    text += "," + name;
  }
  for (std::size_t row = 0; row < curves.time_s.size(); ++row) {
    fmt::format_to(std::back_inserter(text), "\n{}", rounded(curves.time_s[row], nine_decimals));
    for (std::size_t column = 0; column < curves.names.size(); ++column) {
      text += ',';
      if (!std::isnan(curves.at(row, column)))
        fmt::format_to(std::back_inserter(text), "{}", rounded(curves.at(row, column)));
    }
  }
  return text + "\n";
}

std::string to_csv(const std::vector<TracePoint>& trace) {
  std::string text = "iteration,seconds,imbalance_mw\n";
  for (const TracePoint& point : trace) {
    text += fmt::format("{},{:.6f},{:.6f}\n", point.iteration, point.seconds, point.imbalance_mw);
  }
  return text;
}

}  // namespace gridsplit
