#include "formats/matpower_script.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gridsplit {
namespace {

constexpr std::array<std::string_view, 7> grid_fields = {"version", "baseMVA", "bus",     "gen",
                                                         "branch",  "dcline",  "bus_name"};

class ScriptReader {
 public:
  explicit ScriptReader(MatlabScanner& scanner) : scanner_(scanner) {}

  MatpowerFields read() {
    for (bool is_first = true; scanner_.next_statement(); is_first = false) {
      start_ = scanner_.offset();
      const std::string_view word = scanner_.name();
      if (word == "function" && is_first) {
        read_signature();
      } else if (word == "return" || word == "function") {
        break;  // What follows never runs.
      } else if (word == case_name_) {
        read_field();
      } else if (word != "end" && word != "endfunction" && word != "define_constants") {
        skip_helper_assignment(word);
      }
      if (!scanner_.at_statement_end()) throw not_understood();
    }
    return std::move(fields_);
  }

 private:
  [[nodiscard]] InputError not_understood() const {
    return scanner_.error(start_, fmt::format("'{}' is not a plain MATPOWER assignment and may change the data; "
                                              "save the case with MATPOWER's savecase",
                                              scanner_.excerpt(start_)));
  }

  [[nodiscard]] InputError wrong_version() const {
    return scanner_.error(start_, "only version 2 of the MATPOWER case format is read; convert it with savecase");
  }

  void read_signature() {
    const bool bracketed = scanner_.accept('[');
    case_name_ = scanner_.name();
    if (bracketed && !scanner_.accept(']')) throw wrong_version();
    if (case_name_.empty() || !scanner_.accept('=')) throw not_understood();
    scanner_.skip_statement();
  }

  // From the indices and subfields of an assignment's target to the end of its value.
  void skip_assignment() {
    while (!scanner_.brackets().empty() || (scanner_.accept('.') && !scanner_.name().empty())) {
    }
    if (!scanner_.accept('=') || scanner_.name().starts_with("eval")) throw not_understood();
    scanner_.skip_statement();
  }

  // Another variable can reach the grid only through a statement that is refused in its turn.
  void skip_helper_assignment(std::string_view variable) {
    if (variable.empty()) {
      const std::string_view targets = scanner_.brackets();
      if (!targets.starts_with('[') || targets.find(case_name_) != std::string_view::npos) throw not_understood();
    }
    skip_assignment();
  }

  void read_field() {
    const std::string_view field = scanner_.accept('.') ? scanner_.name() : "";
    if (field.empty()) throw not_understood();
    if (std::find(grid_fields.begin(), grid_fields.end(), field) == grid_fields.end()) {
      skip_assignment();
      return;
    }
    if (!scanner_.accept('=')) throw not_understood();
    if (field == "bus") fields_.bus = scanner_.matrix();
    if (field == "gen") fields_.gen = scanner_.matrix();
    if (field == "branch") fields_.branch = scanner_.matrix();
    if (field == "dcline") fields_.dcline = scanner_.matrix();
    if (field == "baseMVA") read_base();
    if (field == "version") read_version();
    if (field == "bus_name") {
      fields_.bus_names_offset = start_;
      fields_.bus_names = scanner_.strings();
    }
  }

  void read_base() {
    const double base_mva = scanner_.number();
    if (!std::isfinite(base_mva) || base_mva <= 0) throw scanner_.error(start_, "baseMVA must be a positive number");
    fields_.base_mva = base_mva;
  }

  void read_version() {
    if (scanner_.at_string() ? scanner_.string() != "2" : scanner_.number() != 2) throw wrong_version();
  }

  MatlabScanner& scanner_;
  MatpowerFields fields_;
  std::string_view case_name_ = "mpc";
  std::size_t start_ = 0;  // Of the current statement.
};

}  // namespace

MatpowerFields read_matpower_fields(MatlabScanner& scanner) { return ScriptReader(scanner).read(); }

}  // namespace gridsplit
