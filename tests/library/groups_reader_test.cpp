#include <gmock/gmock.h>

#include "gridsplit/files.hpp"
#include "scratch_folder.hpp"
#include "test_grids.hpp"

namespace gridsplit {
namespace {

using testing::HasSubstr;

Groups read(const std::string& text) {
  return read_groups(ScratchFolder().file("groups.json", text), make_grid({0, 0, 0}, {{1, 2}, {2, 3}}));
}

std::string fault(const std::string& text) {
  return refusal([&] { return read(text); });
}

TEST(GroupsReader, IgnoresFurtherKeys) {
  EXPECT_EQ(read(R"({"a": {"groups": [[9]]}, "groups": [[1, 2.0], [3]], "front": [[4, 1.5]]})"), (Groups{{1, 2}, {3}}));
}

TEST(GroupsReader, NamesTheLineAndCause) {
  EXPECT_THAT(fault("{\"groups\": [[1],\n[2,\n9\n]]}"), HasSubstr("groups.json:3: bus 9 of group 2 does not exist"));
  EXPECT_THAT(fault("{\"groups\": [[1],\n[]]}"), HasSubstr("groups.json:2: group 2 is empty"));
  EXPECT_THAT(fault("{\"groups\":\n[[1] [2]]}"), HasSubstr("groups.json:2: not JSON"));
  EXPECT_THAT(fault(""), HasSubstr("groups.json:1: not JSON"));
  EXPECT_THAT(fault(R"({"groups": [[1, 2]]})"), HasSubstr("groups.json: a split needs at least two groups"));
  EXPECT_THAT(fault(R"({"groups": [[1], [2.5]]})"), HasSubstr("group 2 holds 2.5"));
  EXPECT_THAT(fault(R"({"groups": [[1], ["2"]]})"), HasSubstr(R"(group 2 holds "2")"));
  EXPECT_THAT(fault(R"({"groups": [[1], [[2]]]})"), HasSubstr("group 2 holds a list"));
  EXPECT_THAT(fault(R"({"groups": [[1], [1e999]]})"), HasSubstr("too large"));
  EXPECT_THAT(fault(R"({"groups": [1, 2]})"), HasSubstr("not a list of lists"));
  EXPECT_THAT(fault(R"({"groups": {"a": [1]}})"), HasSubstr("not a list of lists"));
  EXPECT_THAT(fault(R"({"groups": [[1], [2]], "groups": [[3]]})"), HasSubstr("given twice"));
  EXPECT_THAT(fault("[[1], [2]]"), HasSubstr(R"(has no list "groups")"));
  EXPECT_THAT(fault(std::string(100'000, '[')), HasSubstr("nested"));
}

}  // namespace
}  // namespace gridsplit
