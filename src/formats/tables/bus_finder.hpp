#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "grid/bus_lookup.hpp"
#include "gridsplit/grid.hpp"

namespace gridsplit {

/// The bus number that a word spells: 30, or 30.0 and 30,0 as programs export it.
std::optional<BusNumber> as_bus_number(std::string_view word);
/// Those of several words, or none unless each is one.
std::vector<BusNumber> as_bus_numbers(std::string_view words);

/// Finds the buses that people name, by number or by name. Its InputErrors know no file or line.
class BusFinder {
 public:
  explicit BusFinder(const Grid& grid) : grid_(grid), lookup_(grid.buses) {}

  /// Letter case counts only where it tells two buses apart.
  BusNumber number_by_name(std::string_view name);
  /// Text that was written as text: digits may then be a name too.
  BusNumber number_of_quoted(std::string_view text);
  /// Numbers with blanks between them, whether or not there are such buses; or else the name of one bus.
  void append_buses(std::string_view cell, std::vector<BusNumber>& buses);

  bool is_name(std::string_view name) { return !buses_called(name).empty(); }
  [[nodiscard]] const BusLookup& lookup() const { return lookup_; }

 private:
  const std::vector<BusIndex>& buses_called(std::string_view name);

  const Grid& grid_;
  BusLookup lookup_;
  std::unordered_map<std::string, std::vector<BusIndex>> by_name_;  // Filled when first needed.
};

}  // namespace gridsplit
