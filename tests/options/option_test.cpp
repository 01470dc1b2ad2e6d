#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "defence/options.hpp"
#include "flow/options.hpp"
#include "formats/json/plan_options.hpp"

namespace gridsplit {
namespace {

template <typename Settings>
std::string refusal_of(const Settings& settings, TakenBy command = TakenBy::own_command) {
  try {
    check_options(settings, command);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(Options, AMessageStatesTheLimitsInTheOptionsUnit) {
  EXPECT_EQ(refusal_of(SolveOptions{.tenure = -1}), "the tenure must not be negative");
  EXPECT_EQ(refusal_of(SolveOptions{.time_limit_s = unlimited}), "the time limit must be finite and not negative");
  EXPECT_EQ(refusal_of(SolveOptions{.threads = 0}), "the number of threads must be from 1 to 1024");
  EXPECT_EQ(refusal_of(SecureOptions{.reserve_percent = NAN}), "the reserve must be from 0 to 100 %");
  EXPECT_EQ(refusal_of(SecureOptions{.max_angle_deg = 0}), "the angle limit must be above 0 and at most 180 degrees");
  EXPECT_EQ(refusal_of(SecureOptions{.priorities = {{4, 101}}}), "the priority of bus 4 must be from 0.1 to 100");
  EXPECT_EQ(refusal_of(SimulationOptions{.step_s = 0.03}), "the step must be from 0.01 to 20 ms");
  EXPECT_EQ(refusal_of(SimulationOptions{.frequency_hz = 5}), "the frequency must be from 10 to 1000 Hz");
}

TEST(Options, TheLimitsThemselvesAndADefaultThatMeansNotGivenPass) {
  EXPECT_EQ(refusal_of(SecureOptions{.reserve_percent = 100, .max_angle_deg = 180, .priorities = {{4, unlimited}}}),
            "");
  EXPECT_EQ(refusal_of(SimulationOptions{.step_s = 1e-5, .frequency_hz = 0}), "");
}

TEST(Options, AreCheckedOnlyWhereTheyCount) {
  Problem problem{.weights = {0, 0, 0}};
  EXPECT_EQ(refusal_of(problem), "");
  problem.objective = Objective::weighted;
  EXPECT_THAT(refusal_of(problem), testing::HasSubstr("not all 0"));
  EXPECT_EQ(refusal_of(problem, TakenBy::evaluate), "");
}

TEST(Options, WeightsImplyTheirObjectiveUnlessAnotherIsGiven) {
  Problem problem;
  impose_conditions(problem, {"losses"}, Spelling::flag);
  EXPECT_EQ(problem.objective, Objective::imbalance);
  EXPECT_THAT(
      [&] {
        impose_conditions(problem, {"weights", "objective"}, Spelling::keyword);
      },
      testing::ThrowsMessage<InputError>(testing::StrEq(R"(weights needs objective="weighted")")));
  impose_conditions(problem, {"weights"}, Spelling::flag);
  EXPECT_EQ(problem.objective, Objective::weighted);
}

TEST(Options, TheUnitDecidesHowAValueIsTyped) {
  EXPECT_EQ(parse_quantity("5ms", "time_limit_s"), 0.005);
  EXPECT_EQ(parse_quantity("7.5%", "reserve_percent"), 7.5);
  EXPECT_THROW(parse_quantity("7.5%", "tolerance_mw"), InputError);
  EXPECT_THROW(parse_quantity("5ms", "max_angle_deg"), InputError);
  EXPECT_THROW(parse_quantity("20ms", "frames_per_s"), InputError);
}

// Python gives all of a call's keywords in one dictionary, so the tables of one call must not share a name.
TEST(Options, NamesAndFlagsAreUnique) {
  std::vector<std::string> words;
  const auto note = [&](const auto& option) {
    words.emplace_back(option.name);
    for (const auto& flag : option.flags) words.emplace_back(flag.spelling);
  };
  for_each_option<FlowOptions>(note);
  for_each_option<Problem>(note);
  for_each_option<SolveOptions>(note);
  for_each_option<SecureOptions>(note);
  for_each_option<SimulationOptions>(note);
  EXPECT_THAT(words, testing::UnorderedElementsAreArray(std::set(words.begin(), words.end())));

  words.clear();
  DefenceOptions defence;
  for_each_defence_part(defence, [&]<typename Settings>(Settings& /*part*/, TakenBy command) {
    for_each_option<Settings>(note, command);
  });
  EXPECT_THAT(words, testing::UnorderedElementsAreArray(std::set(words.begin(), words.end())));
}

TEST(Options, ASavedOneIsCheckedAndAMissingOneTakesItsDefault) {
  Json fields = {{"max_angle_deg", 30}};
  Security security;
  read_recorded_options<SecureOptions>(SavedValue(fields, "secure"), security);
  EXPECT_EQ(security.max_angle_deg, 30);
  EXPECT_EQ(security.reserve_percent, 5);
  fields["reserve_percent"] = 500;
  EXPECT_THROW(read_recorded_options<SecureOptions>(SavedValue(fields, "secure"), security), InputError);
}

}  // namespace
}  // namespace gridsplit
