#include <gmock/gmock.h>

#include "formats/grid_file.hpp"
#include "support/samples.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

using testing::HasSubstr;

const std::string three_bus_cdf = sample_text("cdf/three-buses.txt");

TEST(Cdf, ReadsByColumns) {
  const Grid grid = parse_grid(three_bus_cdf, "a.txt");
  const Bus& first = grid.buses.at(0);
  EXPECT_EQ(std::tie(first.name, first.area, first.zone, first.base_kv), std::tuple("Süd       HV", 2, 7, 138));
  const Bus& second = grid.buses.at(1);
  EXPECT_EQ(std::tie(second.kind, second.shunt_mw, second.shunt_mvar), std::tuple(BusKind::pq, 1, 9.5));
  const Unit& unit = grid.units.at(0);
  EXPECT_EQ(std::tie(unit.output_mw, unit.output_mvar, unit.vm_setpoint_pu), std::tuple(71.64102, 27.04592, 1.05));
  EXPECT_EQ(grid.units.at(1).output_mw, -9);
  EXPECT_EQ(std::tie(grid.branches.at(0).short_term_rating_mva, grid.branches.at(1).circuit), std::tuple(110, "2"));
  const Branch& last = grid.branches.at(2);
  EXPECT_EQ(std::tie(last.kind, last.circuit, last.tap_ratio, last.shift_deg),
            std::tuple(BranchKind::transformer, "4", 0.978, -11.4));
}

TEST(Cdf, NamesTheLineAndCauseOfBadData) {
  const auto fault = [](const std::string& text) { return refusal([&] { return parse_grid(text, "a.txt"); }); };
  EXPECT_THAT(fault(edited(three_bus_cdf, "47.8", " NaN")),
              HasSubstr("a.txt:4: columns 41 to 49, the load, hold 'NaN'"));
  EXPECT_THAT(fault(edited(three_bus_cdf, "Two  ", "Two   ")), HasSubstr("a.txt:4: columns"));
  EXPECT_THAT(fault(edited(three_bus_cdf, "TESTS", "TESTS    ")),
              HasSubstr("a.txt:1: the title must give the MVA base"));
  EXPECT_EQ(fault(edited(three_bus_cdf, "9003 T", "   1 T")), "a.txt:5: bus 1 is listed twice");
  EXPECT_THAT(fault(edited(three_bus_cdf, "2 9003", "2 9004")), HasSubstr("a.txt:10: this branch names bus 9004"));
  for (std::size_t length = 0; length <= three_bus_cdf.rfind("-999"); ++length) {
    EXPECT_THAT(fault(three_bus_cdf.substr(0, length)), testing::StartsWith("a.txt:")) << length;
  }
}

}  // namespace
}  // namespace gridsplit
