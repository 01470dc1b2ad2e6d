#include "grid/bus_lookup.hpp"

#include <gtest/gtest.h>

namespace gridsplit {
namespace {

// Small numbers are indexed directly; large and negative ones are hashed.
TEST(BusLookup, FindsEachBusAndNoOtherWhateverTheNumbering) {
  for (const BusNumber last : {BusNumber{9}, BusNumber{7'000'000'001}, BusNumber{-1}}) {
    std::vector<Bus> buses = {{.number = 5}, {.number = 0}, {.number = last}};
    const BusLookup lookup(buses);
    for (BusIndex bus = 0; bus < 3; ++bus) EXPECT_EQ(lookup.find(buses[bus].number), bus) << last;
    for (const BusNumber absent : {-2, 1, 10, 11, 1'000'000}) EXPECT_FALSE(lookup.find(absent)) << last;
    EXPECT_FALSE(lookup.first_duplicate());
    buses.insert(buses.end(), {{.number = 5}, {.number = last}});
    EXPECT_EQ(BusLookup(buses).first_duplicate(), 3) << last;
  }
}

TEST(BusLookup, FindsNothingInAnEmptyGrid) {
  const std::vector<Bus> buses;
  EXPECT_FALSE(BusLookup(buses).find(0));
}

}  // namespace
}  // namespace gridsplit
