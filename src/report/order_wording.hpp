#pragma once

#include <string>
#include <vector>

#include "relief/timed_orders.hpp"

namespace gridsplit::report {

// What the summary, the page and the CSV file all say of an order. The texts are plain.

/// The grid with the units' MW and voltages as they are solved just before the plan's split. Orders count from these.
Grid solved_before_split(const Grid& grid, const Plan& plan);

/// The steps of a valid plan from the state `before`, without any order that changes nothing.
std::vector<OrderStep> sheet_steps(const Grid& before, const Plan& plan);
/// The same from the state before the split.
std::vector<OrderStep> sheet_of(const Grid& grid, const Plan& plan);

struct OrderWords {
  const char* action = "";  ///< Such as "shed load" or "reduce pumping".
  std::string before;       ///< A number, or a state such as "closed". It never reads like `after`.
  std::string after;
  const char* unit = "";
  int decimals = 0;  ///< As many as it takes to tell the two numbers apart.
  bool are_numbers = true;
};

OrderWords words_of(const TargetedOrder& targeted);

/// "17-27", with the circuit where it has parallel branches.
std::string branch_label(const Grid& grid, int index);
/// "bus 30", "bus 30 unit 1" or "bus 4 shunt 2", with the separator after the bus's number.
std::string bus_label(const Event& order, const char* separator = " ");

/// "3 of its 12 buses (4, 7, 9)" or "all its 12 buses", for an island with a part that is given up.
std::string dark_part_in_words(const Island& island, const IslandSecurity& security);

}  // namespace gridsplit::report
