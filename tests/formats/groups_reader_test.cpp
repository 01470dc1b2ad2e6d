#include <gmock/gmock.h>

#include "gridsplit/files.hpp"
#include "support/scratch_folder.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

using testing::HasSubstr;

Groups read(const std::string& text) {
  Grid grid = make_grid({0, 0, 0, 0, 0, 0}, {{1, 2}, {2, 3}});
  int bus = 0;
  for (const char* name : {"North  Hill", "twin", "Twin", "Süd", "1"}) grid.buses[bus++].name = name;
  grid.buses[5] = {.number = -1, .is_star_point = true};
  return read_groups(ScratchFolder().file("groups.json", text), grid);
}

std::string fault(const std::string& text) {
  return refusal([&] { return read(text); });
}

TEST(GroupsReader, IgnoresFurtherKeys) {
  EXPECT_EQ(read(R"({"a": {"groups": [[9]]}, "groups": [[1, 2.0], [3]], "front": [[4, 1.5]]})"), (Groups{{1, 2}, {3}}));
}

TEST(GroupsReader, ReadsEveryFormAlike) {
  for (const char* text :
       {"[[1, 2], [4]]", "// today\n{\"Groups\": [[\"north hill\", \"twin\"], [\"4\"]]}", "1 2\n\n4\n", "1, 2\n4,\n",
        "Coherent groups;;\n1,0;2,0\n4,0;", "A: 1\t2\nB: Süd", "My groups\nNorth Hill,twin\nsüd",
        "Case of 2024\n1 2\n4", "Title\nBUS;Group\n4;2\n1;1\n3;\n2;1,0",
        "group\tbus name\nb\tNorth Hill\nB\ttwin\na\tSüd"}) {
    EXPECT_EQ(read(text), (Groups{{1, 2}, {4}})) << text;
  }
}

TEST(GroupsReader, RefusesWhatCouldBeMisread) {
  EXPECT_THAT(fault("1\nTWIN"), HasSubstr(":2: 'TWIN' is the name of 2 buses, among them 2 and 3"));
  EXPECT_THAT(fault(R"([["1"], [2]])"), HasSubstr(R"("1" may be bus 1 or the name of bus 5)"));
  EXPECT_THAT(fault("3,1\n4,2"), HasSubstr(":1: each line may be a bus and its group, or a group of two"));
  EXPECT_THAT(fault("Nrth Hill\ntwin\nSüd"), HasSubstr(":1: 'Nrth Hill' is not a bus number, nor the name"));
  EXPECT_THAT(fault("1 2x\n3\n4"), HasSubstr(":1: '1 2x' is not"));
  EXPECT_THAT(fault("A: 1\n3\n4"), HasSubstr(":2: label every group, or none"));
  EXPECT_THAT(fault("1\n-1"), HasSubstr(":2: '-1' is not"));
  for (const char* text : {"West,East\n1,3\n2,4", "West East\n1 3\n2 4", "bus\n1\n2"}) {
    EXPECT_THAT(fault(text), HasSubstr("a table needs the header 'bus,group'")) << text;
  }
  std::string many;
  for (int group = 0; group < 300; ++group) many += "1\n";
  EXPECT_THAT(fault(many), HasSubstr(":257: there are more groups than the limit of 256"));
}

TEST(GroupsReader, NamesTheLineAndCause) {
  EXPECT_THAT(fault("{\"groups\": [[1],\n[2,\n9\n]]}"), HasSubstr("groups.json:3: bus 9 of group 2 does not exist"));
  EXPECT_THAT(fault("{\"groups\": [[1],\n[]]}"), HasSubstr("groups.json:2: group 2 is empty"));
  EXPECT_THAT(fault("{\"groups\":\n[[1] [2]]}"), HasSubstr("groups.json:2: not JSON"));
  EXPECT_THAT(fault(""), HasSubstr("groups.json: is empty"));
  EXPECT_THAT(fault(R"({"groups": [[1, 2]]})"), HasSubstr("groups.json: a split needs at least two groups"));
  EXPECT_THAT(fault(R"({"groups": [[1], [2.5]]})"), HasSubstr("group 2 holds 2.5"));
  EXPECT_THAT(fault(R"({"groups": [[1], [-1]]})"), HasSubstr("group 2 holds -1"));
  EXPECT_THAT(fault(R"({"groups": [[1], [[2]]]})"), HasSubstr("group 2 holds a list"));
  EXPECT_THAT(fault(R"({"groups": [[1], [1e999]]})"), HasSubstr("too large"));
  EXPECT_THAT(fault(R"({"groups": [1, 2]})"), HasSubstr("not a list of lists"));
  EXPECT_THAT(fault(R"({"groups": {"a": [1]}})"), HasSubstr("not a list of lists"));
  EXPECT_THAT(fault(R"({"groups": [[1], [2]], "groups": [[3]]})"), HasSubstr("given twice"));
  EXPECT_THAT(fault("{}"), HasSubstr(R"(has no list "groups")"));
  EXPECT_THAT(fault(R"({"a": )" + std::string(100'000, '[')), HasSubstr("nested"));
}

}  // namespace
}  // namespace gridsplit
