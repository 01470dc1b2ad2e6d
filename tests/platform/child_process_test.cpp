#include "platform/child_process.hpp"

#include <gtest/gtest.h>

#include <csignal>

namespace gridsplit {
namespace {

TEST(ChildProcess, ReturnsAWholeResultOrNothing) {
  constexpr std::size_t most_bytes = 256 << 20;
  const auto more_than_a_pipe_holds = [] { return std::string(1 << 20, 'a'); };
  EXPECT_EQ(run_in_child(more_than_a_pipe_holds, 10, most_bytes), more_than_a_pipe_holds());
  EXPECT_FALSE(run_in_child([] { return std::to_string(std::raise(SIGSEGV)); }, 10, most_bytes));
  EXPECT_FALSE(run_in_child([] { return std::string().substr(1); }, 10, most_bytes));
}

}  // namespace
}  // namespace gridsplit
