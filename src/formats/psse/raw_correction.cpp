// Reads impedance correction tables, by which a transformer's impedance varies with its ratio or angle.

#include <algorithm>
#include <complex>

#include "formats/limits.hpp"
#include "formats/psse/raw_parser.hpp"

namespace gridsplit {
namespace {

// As in PSS/E, a table whose settings reach beyond these ratios is a table of phase-shift angles.
constexpr double min_table_ratio = 0.5;
constexpr double max_table_ratio = 1.5;

struct CorrectionPoint {
  double setting = 0;
  std::complex<double> factor;
};

// From revision 34 on the factors are complex, and a full line of six points continues on the next line.
std::vector<CorrectionPoint> read_correction_points(RawParser& raw) {
  const bool is_complex = raw.revision >= 34;
  const std::size_t width = is_complex ? 3 : 2;
  std::vector<CorrectionPoint> points;
  for (std::size_t first = 1;; first = 0) {
    for (std::size_t field = first; field < raw.size(); field += width) {
      const std::complex<double> factor(raw.number(field + 1, "F", 0), is_complex ? raw.number(field + 2, "F", 0) : 0);
      if (factor == 0.0) return points;
      const double setting = raw.number(field, "T", 0);
      if (!points.empty() && setting < points.back().setting) throw raw.error("the values of T do not ascend");
      points.push_back({setting, factor});
    }
    if (!is_complex || raw.size() - first < 6 * width) return points;
    raw.continue_record();
  }
}

std::complex<double> correction_factor(const std::vector<CorrectionPoint>& points, const PendingCorrection& winding) {
  const bool is_by_angle = points.front().setting < min_table_ratio || points.back().setting > max_table_ratio;
  const double setting = is_by_angle ? winding.angle_deg : winding.ratio;
  const auto above = std::partition_point(points.begin(), points.end(),
                                          [&](const CorrectionPoint& point) { return point.setting <= setting; });
  if (above == points.begin()) return above->factor;
  const CorrectionPoint& below = *std::prev(above);
  if (above == points.end()) return below.factor;
  return below.factor + (above->factor - below.factor) * ((setting - below.setting) / (above->setting - below.setting));
}

}  // namespace

void read_raw_correction_table(RawParser& raw) {
  const std::int64_t table = raw.whole(0, "I", 1, max_area_or_zone);
  const std::vector<CorrectionPoint> points = read_correction_points(raw);
  if (points.empty()) return;
  const auto [first, last] = raw.pending_corrections.equal_range(table);
  for (auto pending = first; pending != last; ++pending) {
    Branch& branch = raw.grid.branches[pending->second.branch];
    const std::complex<double> impedance_pu =
        std::complex(branch.resistance_pu, branch.reactance_pu) * correction_factor(points, pending->second);
    if (!std::isfinite(std::abs(impedance_pu))) throw raw.error("the factors are beyond any transformer");
    branch.resistance_pu = impedance_pu.real();
    branch.reactance_pu = impedance_pu.imag();
  }
  raw.pending_corrections.erase(first, last);
}

}  // namespace gridsplit
