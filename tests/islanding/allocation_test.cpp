#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "support/test_grids.hpp"

namespace {
std::size_t allocations = 0;
}

[[gnu::noinline]] void* operator new(std::size_t bytes) {
  ++allocations;
  if (void* memory = std::malloc(bytes + 1)) return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }

namespace gridsplit {

TEST(Search, AllocatesNothingInItsLoop) {
  Random random(5);
  const Grid grid = random_grid(random, 1000, 300);
  const Problem problem{grown_groups(random, grid, 4)};
  for (const Algorithm algorithm : {Algorithm::standard, Algorithm::paper}) {
    const auto count = [&](std::int64_t iterations) {
      const std::size_t before = allocations;
      EXPECT_EQ(solve(grid, problem, {.algorithm = algorithm, .iterations = iterations}).search->iterations,
                iterations);
      return allocations - before;
    };
    const std::size_t short_run = count(1000);
    EXPECT_GT(short_run, 0U);
    // The plans' own lists may grow a step more or less.
    EXPECT_LE(count(100'000), short_run + 10);
  }
}

}  // namespace gridsplit
