#include "options/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "gridsplit/error.hpp"
#include "options/value_text.hpp"

namespace gridsplit {
namespace {

struct MeasureUnit {
  std::string_view name_ending;
  std::string_view symbol;
  std::string_view expected;  // What a mistyped value should have been.
  double shown_per_value = 1;
};

bool is_duration(std::string_view name) { return name.ends_with("_s") && !name.ends_with("_per_s"); }

// The unit in which a value of about this size is shown.
MeasureUnit unit_of(std::string_view name, double size = 1) {
  static constexpr std::array<MeasureUnit, 8> units = {{{"_per_s", " a second", "a number"},
                                                        {"_s", " s", "a duration"},
                                                        {"_percent", " %", "a percentage"},
                                                        {"_mw", " MW", "a number of MW"},
                                                        {"_pu", " pu", "a number of pu"},
                                                        {"_hz", " Hz", "a number of Hz"},
                                                        {"_deg", " degrees", "a number of degrees"},
                                                        {"", "", "a number"}}};
  if (is_duration(name) && size > 0 && size < 0.1) return {.symbol = " ms", .shown_per_value = 1e3};
  return *std::ranges::find_if(units, [&](const MeasureUnit& unit) { return name.ends_with(unit.name_ending); });
}

std::string requirement(std::string_view name, const AllowedRange& range) {
  if (range.least == 0 && !range.excludes_least) {
    if (range.most == not_negative.most) return "not be negative";
    if (range.most == finite_and_not_negative.most) return "be finite and not negative";
  }
  const double least = range.least * unit_of(name, range.most).shown_per_value;
  const std::string most = quantity_text(range.most, name);
  return range.excludes_least ? fmt::format("be above {:g} and at most {}", least, most)
                              : fmt::format("be from {:g} to {}", least, most);
}

}  // namespace

double parse_quantity(std::string_view text, std::string_view name) {
  if (is_duration(name)) return parse_duration_s(text);
  if (name.ends_with("_percent") && text.ends_with('%')) text.remove_suffix(1);
  return parse_amount(text, unit_of(name).expected);
}

std::string quantity_text(double value, std::string_view name) {
  const MeasureUnit unit = unit_of(name, value);
  return fmt::format("{:g}{}", value * unit.shown_per_value, unit.symbol);
}

void check_range(double value, std::string_view name, const AllowedRange& range, std::string_view subject) {
  if ((range.excludes_least ? value > range.least : value >= range.least) && value <= range.most) return;
  throw InputError(fmt::format("{} must {}", subject, requirement(name, range)));
}

}  // namespace gridsplit
