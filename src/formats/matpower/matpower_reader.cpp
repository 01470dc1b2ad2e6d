// The statements of a MATPOWER case. Any that could change the grid is either evaluated or refused.

#include "formats/matpower/matpower_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/matpower/matlab_expression.hpp"
#include "formats/matpower/matpower_columns.hpp"
#include "formats/matpower/matpower_fields.hpp"
#include "formats/text/number_text.hpp"
#include "formats/text/text_file.hpp"
#include "gridsplit/error.hpp"

namespace gridsplit {
namespace {

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

bool closes_block(std::string_view word) {
  return is_one_of(word, {"end", "endif", "endfor", "endwhile", "endswitch"});
}

class ScriptReader {
 public:
  explicit ScriptReader(std::string_view text) : scanner_(text), workspace_(text.size()) {
    // Without a function line, the file's use of mpc tells the versions apart.
    if (text.find("mpc.") == std::string_view::npos) fields_.prefix.clear();
  }

  MatpowerFields read() {
    for (bool is_first = true; scanner_.next_statement(); is_first = false) {
      start_ = scanner_.offset();
      const std::string_view word = scanner_.dotted_name();
      if (word == "return" || (word == "function" && !is_first)) return collect();  // What follows never runs.
      try {
        read_statement(word);
      } catch (const std::domain_error& fault) {
        throw not_understood(fault.what());
      }
    }
    if (!open_ifs_.empty()) throw never_ended(open_ifs_.back());
    return collect();
  }

 private:
  [[nodiscard]] MatlabError not_understood(const char* cause = "it is not plain arithmetic") const {
    return {start_,
            fmt::format("'{}' may change the data, and is not evaluated: {}; save the case with MATPOWER's savecase",
                        scanner_.excerpt_at(start_), cause)};
  }

  static MatlabError never_ended(std::size_t offset) {
    return {offset, "this 'if' has no 'end': the file is cut short"};
  }

  void read_statement(std::string_view word) {
    if (is_one_of(word, {"if", "elseif", "else", "endfunction"}) || closes_block(word)) return read_branching(word);
    if (word == "function") {
      read_signature();
    } else if (word == "define_constants") {
      for (const char* function : {"idx_bus", "idx_gen", "idx_brch", "idx_cost"}) define_columns("", function);
    } else if (is_one_of(word, {"clc", "disp", "fprintf", "warning"}) || (word == "clear" && workspace_.is_empty())) {
      if (scanner_.accept('=')) throw not_understood();
      pass_rest_of_statement();
    } else if (word.empty()) {
      read_multiple_assignment();
    } else {
      read_assignment(word);
    }
    if (!scanner_.at_statement_end()) throw not_understood();
  }

  // From after the opening bracket.
  std::vector<std::string_view> read_targets() {
    std::vector<std::string_view> targets;
    while (!scanner_.accept(']')) {
      targets.push_back(scanner_.accept('~') ? "~" : scanner_.dotted_name());
      if (targets.back().empty()) throw not_understood();
      scanner_.accept(',');
    }
    return targets;
  }

  void read_signature() {
    const auto outputs = scanner_.accept('[') ? read_targets() : std::vector{scanner_.name()};
    if (outputs.empty() || !scanner_.accept('=')) throw not_understood();
    scanner_.skip_statement();
    fields_.prefix = outputs.size() < 4 ? fmt::format("{}.", outputs[0]) : "";
    if (outputs.size() < 4) return;
    // Version 1 returns these four first, whatever it calls them.
    for (std::size_t output = 0; output < 4; ++output) renamed_[matpower_grid_fields.at(output + 1)] = outputs[output];
    workspace_.set("version", Matrix::scalar(1));
  }

  [[nodiscard]] std::string variable_of(const char* field) const {
    const auto renamed = renamed_.find(field);
    return renamed == renamed_.end() ? fields_.prefix + field : std::string(renamed->second);
  }

  // The field of the grid that is, or holds, this variable.
  [[nodiscard]] const char* grid_field_of(std::string_view variable) const {
    for (const char* field : matpower_grid_fields) {
      const std::string name = variable_of(field);
      if (variable == name || variable.starts_with(name + '.')) return field;
    }
    return nullptr;
  }

  [[nodiscard]] bool is_whole_case(std::string_view variable) const {
    return fields_.prefix == fmt::format("{}.", variable);
  }

  bool read_condition() {
    const bool is_negated = scanner_.accept('~');
    const std::size_t start = scanner_.offset();
    const Matrix value = read_expression(scanner_, workspace_);
    // MATLAB negates the first operand only.
    const bool has_operator = scanner_.text_since(start).find_first_of("+-*/^") != std::string_view::npos;
    if (!value.is_scalar() || std::isnan(value.values[0]) || (is_negated && has_operator) ||
        !scanner_.at_statement_end()) {
      throw not_understood();
    }
    return (value.values[0] != 0) != is_negated;
  }

  // Passes over statements up to the branch that is taken, if one is sought, or else past the end.
  void skip_branches(bool seeks_branch) {
    for (int depth = 0; scanner_.next_statement();) {
      start_ = scanner_.offset();
      const std::string_view word = scanner_.dotted_name();
      if (depth == 0 && closes_block(word)) {
        open_ifs_.pop_back();
        return;
      }
      if (depth == 0 && seeks_branch && (word == "else" || (word == "elseif" && read_condition()))) return;
      if (is_one_of(word, {"if", "for", "parfor", "while", "switch", "try"})) ++depth;
      if (closes_block(word)) --depth;
      if (word != "else") scanner_.skip_statement();
    }
    throw never_ended(open_ifs_.back());
  }

  void read_branching(std::string_view word) {
    if (word == "if") {
      open_ifs_.push_back(start_);
      if (!read_condition()) skip_branches(true);
    } else if (word == "else" || word == "elseif") {
      if (open_ifs_.empty()) throw not_understood();
      if (word == "elseif") scanner_.skip_statement();
      skip_branches(false);
    } else if (!open_ifs_.empty()) {
      open_ifs_.pop_back();
    }
  }

  // These functions can reach any variable.
  void pass_rest_of_statement() {
    const std::size_t start = scanner_.offset();
    const bool is_text = scanner_.accept('{') || scanner_.at_string();
    scanner_.move_to(start);
    scanner_.skip_statement();
    if (is_text) return;
    for (const char* function : {"eval(", "eval (", "evalc", "evalin", "assignin"}) {
      if (scanner_.text_since(start).find(function) != std::string_view::npos) throw not_understood();
    }
  }

  void define_columns(const std::string& prefix, std::string_view function) {
    for (const auto& [name, number] : matpower_columns(function)) {
      workspace_.set(prefix + std::string(name), Matrix::scalar(number));
    }
  }

  void read_multiple_assignment() {
    if (!scanner_.accept('[')) throw not_understood();
    const std::vector<std::string_view> targets = read_targets();
    if (!scanner_.accept('=')) throw not_understood();
    const std::size_t value_start = scanner_.offset();
    std::vector<NamedColumn> columns = matpower_columns(scanner_.name());
    scanner_.move_to(value_start);
    pass_rest_of_statement();
    for (std::size_t at = 0; at < targets.size(); ++at) {
      if (is_whole_case(targets[at]) || grid_field_of(targets[at]) != nullptr) throw not_understood();
      if (at < columns.size()) {
        workspace_.set(targets[at], Matrix::scalar(columns[at].number));
      } else {
        workspace_.set_unknown(targets[at], "it is the result of a function");
      }
    }
  }

  // Neither of these changes the data.
  void read_whole_case() {
    if (!scanner_.accept('=')) throw not_understood();
    const std::string_view function = scanner_.name();
    std::string arguments(scanner_.brackets());
    std::erase(arguments, ' ');
    const std::string_view name(fields_.prefix.data(), fields_.prefix.size() - 1);
    if (function == "toggle_dcline" && arguments == fmt::format("({},'on')", name)) return;
    if (function != "struct" || arguments.size() > 2 || !fields_.offsets.empty()) throw not_understood();
  }

  void read_assignment(std::string_view variable) {
    if (is_whole_case(variable)) return read_whole_case();
    if (variable == fields_.prefix + "bus_name") {
      if (!scanner_.accept('=')) throw not_understood();
      fields_.offsets["bus_name"] = start_;
      fields_.bus_names = scanner_.strings();
    } else if (const char* const field = grid_field_of(variable)) {
      if (variable != variable_of(field)) throw not_understood();
      fields_.offsets[field] = start_;
      evaluate_assignment(variable);
    } else {
      read_helper_assignment(variable);
    }
  }

  void evaluate_assignment(std::string_view variable) {
    if (scanner_.accept('=')) {
      const bool is_version = variable == variable_of("version") && scanner_.at_string();
      workspace_.set(variable, is_version ? Matrix::scalar(to_number(scanner_.string()).value_or(0))
                                          : read_expression(scanner_, workspace_));
    } else {
      Matrix* const whole = workspace_.find(variable);
      if (whole == nullptr) throw std::domain_error("it has no value yet");
      const auto [rows, columns] = read_indices(scanner_, workspace_, *whole);
      if (!scanner_.accept('=')) throw not_understood();
      workspace_.assign_part(*whole, rows, columns, read_expression(scanner_, workspace_));
    }
    if (!scanner_.at_statement_end()) throw std::domain_error("it is not plain arithmetic");
  }

  // What cannot be worked out matters only if the grid comes to depend on it.
  void read_helper_assignment(std::string_view variable) {
    const std::size_t after_name = scanner_.offset();
    while (!scanner_.brackets().empty() || (scanner_.accept('.') && !scanner_.name().empty())) {
    }
    if (!scanner_.accept('=') || scanner_.peek() == '=') throw not_understood();
    const std::size_t value_start = scanner_.offset();
    std::string cause = "text and costs are not read";
    if (!scanner_.at_string() && scanner_.peek() != '{' && variable != variable_of("gencost")) {
      if (scanner_.name() == "idx_dcline") return define_columns(fmt::format("{}.", variable), "idx_dcline");
      try {
        scanner_.move_to(after_name);
        return evaluate_assignment(variable);
      } catch (const std::domain_error& fault) {
        cause = fault.what();
      } catch (const MatlabError& fault) {
        cause = fault.what();
      }
    }
    scanner_.move_to(value_start);
    pass_rest_of_statement();
    workspace_.set_unknown(variable, cause);
  }

  MatpowerFields collect() {
    for (const char* field : matpower_grid_fields) {
      if (workspace_.is_known(variable_of(field)))
        fields_.matrices[field] = std::move(*workspace_.find(variable_of(field)));
    }
    for (const char* field : matpower_unread_fields) {
      const std::string name = fields_.prefix + field;
      if (workspace_.has(name) && !(workspace_.is_known(name) && workspace_.find(name)->values.empty())) {
        fields_.unread.emplace_back(field);
      }
    }
    return std::move(fields_);
  }

  MatlabScanner scanner_;
  Workspace workspace_;
  MatpowerFields fields_;
  std::map<std::string_view, std::string_view> renamed_;  // From a field to its variable.
  std::vector<std::size_t> open_ifs_;
  std::size_t start_ = 0;  // Of the current statement.
};

}  // namespace

bool looks_like_matpower(std::string_view text) {
  return text.find("baseMVA") != std::string_view::npos || text.find(".bus") != std::string_view::npos;
}

Grid parse_matpower(std::string_view text, const std::string& file) {
  if (!looks_like_matpower(text)) throw InputError(file, 0, "is not a MATPOWER case: it has no mpc.bus");
  try {
    return grid_of_matpower_fields(ScriptReader(text).read(), file, text);
  } catch (const MatlabError& fault) {
    throw InputError(file, line_at(text, fault.offset), fault.what());
  }
}

}  // namespace gridsplit
