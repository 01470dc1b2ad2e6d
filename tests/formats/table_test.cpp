#include "formats/tables/table.hpp"

#include <gmock/gmock.h>

#include "formats/tables/cells.hpp"
#include "formats/tables/graph_reader.hpp"
#include "support/samples.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<double> loads_in(const std::string& text) {
  const Table table = Table::read(text, "a.csv", {{"bus"}, {"load", "loadmw"}});
  std::vector<double> loads;
  for (std::size_t row = 0; row < table.rows(); ++row)
    loads.push_back(table.number(row, table.column({"load", "loadmw"})));
  return loads;
}

std::string table_error(const std::string& text) {
  return refusal([&] { return loads_in(text); });
}

TEST(Table, ReadsEverySpellingAlike) {
  for (const char* text :
       {"bus,load\n1,1250\n2,-0.5", "1,1250\n2,-.5\n", "sep=;\nMy \"grid;\n;\nBUS;Load (MW)\n\n1;1250,0\n;;\n2;-0,5;\n",
        "Load\tnote\tBus\n1 250\t\t1\n−0,5\t\t2", "bus,\"load\nMW\"\n1,\"1,250\"\n# 9,9\n2,\"-0.5\"",
        "bus;load\n1;1.250\n2;-0,5", "# bus  load\n 1  1.25E3\n 2  -5e-1 \n"}) {
    EXPECT_THAT(loads_in(text), ElementsAre(1250, -0.5)) << text;
  }
  EXPECT_THAT(loads_in("bus;load\n1;1,250"), ElementsAre(1.25));
  EXPECT_THAT(loads_in("bus,load\n1,1.250"), ElementsAre(1.25));
}

TEST(Table, RefusesWhatIsAmbiguousOrBroken) {
  EXPECT_THAT(table_error("bus;load\n1;1.250"), HasSubstr("a.csv:2: load is '1.250', which may mean 1.25 or 1250"));
  EXPECT_THAT(table_error("bus\tload\n1\t1,250"), HasSubstr("may mean"));
  EXPECT_THAT(table_error("bus,load\n1,12,5"), HasSubstr("a.csv:2: this row has 3 cells for 2 columns; with decimal"));
  EXPECT_THAT(table_error("bus,load (kW)\n1,5"), HasSubstr("a.csv:1: expected a header with the columns bus, load"));
  EXPECT_THAT(table_error("bus,load,Load MW\n1,5,6"), HasSubstr("both 'load' and 'Load MW'"));
  EXPECT_THAT(table_error("load,bus\n#N/A,1"), HasSubstr("a.csv:2: load is '#N/A', not a number"));
  EXPECT_THAT(table_error("bus,load\n\"a\nb\",1\n2,NaN"), HasSubstr("a.csv:4: load is 'NaN'"));
  EXPECT_THAT(table_error("bus,load\n1,5\n2"), HasSubstr("a.csv:3: load is missing"));
  EXPECT_THAT(table_error("bus,load\n1,\"5"), HasSubstr("a.csv:2: a quote is never closed"));
  EXPECT_THAT(table_error("bus load x\n1 5"), HasSubstr("a.csv:2: this row is short"));
}

TEST(Table, WritesTextThatIsNoFormula) {
  EXPECT_EQ(csv_cell("Süd 1"), "Süd 1");
  for (const std::string text : {"=1+1", "+A", "-A", "@1", " =A"}) EXPECT_EQ(csv_cell(text), "'" + text);
  EXPECT_EQ(csv_cell("=a,\"b\""), "\"'=a,\"\"b\"\"\"");
}

TEST(PlainGraph, ReadsTwoTables) {
  const auto [grid, groups] =
      parse_graph(sample_text("graph/buses.csv"), "buses", sample_text("graph/branches.csv"), "branches");
  EXPECT_TRUE(grid.is_plain_graph);
  EXPECT_EQ(groups, (Groups{{1}, {3}}));
  EXPECT_EQ(std::tie(grid.buses.at(1).name, grid.branches.at(2).circuit), std::tuple("South; \"old\"", "2"));
  const GridSummary summary = summarise(grid);
  EXPECT_EQ(std::tie(summary.branches, summary.generation_mw, summary.load_mw), std::tuple(3, 1250.5, 1250.5));
}

TEST(PlainGraph, NamesTheFileLineAndCause) {
  const auto fault = [](const std::string& buses, const std::string& branches) {
    return refusal([&] { return parse_graph("bus,gen,load,group\n" + buses, "buses", branches, "branches"); });
  };
  EXPECT_EQ(fault("1,0,0\n1,0,0", "1,1"), "buses:3: bus 1 is listed twice");
  EXPECT_EQ(fault("1,0,0\n2,0,0", "1,2\n2,7"), "branches:2: bus 7 is not in buses");
  EXPECT_THAT(fault("1,0,0\n2,0,0", "from,to,status\n1,2,maybe"), HasSubstr("branches:2: status is 'maybe'"));
  EXPECT_THAT(fault("1,0,0,South\n2,0,0,South.", "1,2"), HasSubstr("buses:3: the groups 'South' and 'South.' differ"));
}

}  // namespace
}  // namespace gridsplit
