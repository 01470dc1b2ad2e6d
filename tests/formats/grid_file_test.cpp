#include "formats/grid_file.hpp"

#include <gmock/gmock.h>

#include "support/samples.hpp"
#include "support/test_grids.hpp"

namespace gridsplit {
namespace {

TEST(GridFile, IsNotMisledByATitleThatNamesAnotherFormat) {
  const std::string raw = sample_text("raw/small-33.raw");
  const std::size_t raw_buses = parse_grid(raw, "a").buses.size();
  EXPECT_EQ(parse_grid(edited(raw, "\n", " / from mpc.bus\n"), "a").buses.size(), raw_buses);
  EXPECT_EQ(parse_grid("A title\n" + raw, "a").buses.size(), raw_buses);
  EXPECT_EQ(parse_grid("From mpc.bus\n" + sample_text("cdf/three-buses.txt"), "a").buses.size(), 3U);
}

TEST(GridFile, NamesEveryFormatInItsHelpAndItsRefusal) {
  const std::string message = refusal([] { return parse_grid("some text", "a"); });
  for (const char* format : {"MATPOWER", "PSS/E RAW", "IEEE CDF"}) {
    EXPECT_THAT(message, testing::HasSubstr(format));
    EXPECT_THAT(grid_file_help(), testing::HasSubstr(format));
  }
}

}  // namespace
}  // namespace gridsplit
