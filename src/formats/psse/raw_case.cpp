#include "formats/psse/raw_case.hpp"

#include <fmt/format.h>

#include "formats/limits.hpp"
#include "formats/text/words.hpp"
#include "grid/validation.hpp"

namespace gridsplit {

void RawCase::continue_record() {
  if (!next_line()) throw error("the file ends inside a record: it is cut short");
}

BusNumber RawCase::bus_number(std::size_t field, const char* name, std::optional<BusNumber> fallback) const {
  return std::abs(whole(field, name, -max_bus_number, max_bus_number, fallback));
}

std::optional<BusIndex> RawCase::find_bus(std::size_t field, const char* name) const {
  return lookup ? lookup->find(bus_number(field, name)) : std::nullopt;
}

BusIndex RawCase::bus(std::size_t field, const char* name) const {
  const std::optional<BusIndex> index = find_bus(field, name);
  if (!index) throw error(fmt::format("{} names bus {}, which is not in the bus data", name, bus_number(field, name)));
  return *index;
}

int RawCase::code(std::size_t field, const char* name, int most, int fallback) const {
  if (!has(field)) return fallback;
  const std::string_view digit = spelling(field);
  if (digit.size() == 1 && digit[0] >= '0' && digit[0] <= '0' + most) return digit[0] - '0';
  // 1.00000 is another field, one place out: revisions differ by such shifts.
  throw wrong_layout(fmt::format("{} is {}, not a digit from 0 to {}", name, excerpt(digit), most));
}

InputError RawCase::wrong_layout(const std::string& cause) const {
  return error(fmt::format("{}; is the file laid out as revision {}?", cause, revision));
}

double RawCase::checked_mw(double power_mw) const {
  if (!plausible_injection(power_mw)) throw error(fmt::format("{} MW or Mvar is beyond any grid", power_mw));
  return power_mw;
}

void RawCase::read_ratings(std::size_t field, Branch& branch) const {
  branch.rating_mva = number(field, "RATE1", 0);
  branch.short_term_rating_mva = number(field + 1, "RATE2", 0);
  branch.emergency_rating_mva = number(field + 2, "RATE3", 0);
}

int RawCase::next_branch_record() {
  if (grid.branches.size() >= max_branches) throw error(too_many_branches);
  return ++branch_records_;
}

}  // namespace gridsplit
