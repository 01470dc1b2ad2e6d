#include "formats/matpower/matlab_expression.hpp"

#include <fmt/format.h>

#include <optional>

#include "formats/limits.hpp"
#include "formats/text/number_text.hpp"
#include "formats/text/words.hpp"
#include "platform/memory.hpp"

namespace gridsplit {
namespace {

// NOLINTBEGIN(misc-no-recursion): expressions nest, as far as max_nesting.

// Evaluates an expression by recursive descent. From the lowest precedence to the highest, the levels are range, sum,
// product, factor, power and primary. Each pair of brackets gets a reader of its own.
class ExpressionReader {
 public:
  ExpressionReader(MatlabScanner& scanner, MatlabWorkspace& workspace) : scanner_(scanner), workspace_(workspace) {}

  Matrix range() {
    Matrix first = sum();
    if (!scanner_.accept(':')) return first;
    const Matrix second = sum();
    return scanner_.accept(':') ? workspace_.range(first, second, sum())
                                : workspace_.range(first, Matrix::scalar(1), second);
  }

  std::pair<Indices, Indices> indices(const Matrix& indexed) {
    const bool is_vector_index = (indexed.rows == 1 || indexed.columns == 1) && has_one_index();
    expect('(');
    if (is_vector_index) {
      const Indices along = index_list(indexed.values.size());
      expect(')');
      return indexed.rows == 1 ? std::pair(Indices{0}, along) : std::pair(along, Indices{0});
    }
    Indices rows = index_list(indexed.rows);
    expect(',');
    Indices columns = index_list(indexed.columns);
    expect(')');
    return {std::move(rows), std::move(columns)};
  }

 private:
  [[nodiscard]] ExpressionReader nested_reader(bool is_in_row) const {
    if (depth_ == max_nesting) throw std::domain_error(fmt::format("nested more than {} deep", max_nesting));
    ExpressionReader reader = *this;
    ++reader.depth_;
    reader.is_in_row_ = is_in_row;
    return reader;
  }

  void expect(char symbol) {
    if (!scanner_.accept(symbol))
      throw std::domain_error(scanner_.unexpected(fmt::format("'{}'", symbol).c_str()).what());
  }

  // Looks ahead to tell x(i) from x(i, j), because the meaning of `end` and `:` depends on it.
  [[nodiscard]] bool has_one_index() const {
    MatlabScanner ahead = scanner_;
    ahead.accept('(');
    while (!ahead.at_statement_end() && ahead.peek() != ')') {
      if (ahead.skip_brackets().empty()) ahead.move_to(ahead.offset() + 1);
    }
    return ahead.peek() != ',';
  }

  Indices index_list(std::size_t extent) {
    ExpressionReader reader = nested_reader(false);
    const Matrix last = Matrix::scalar(static_cast<double>(extent));
    reader.end_ = last.values[0];
    const bool is_all = scanner_.accept(':');
    const Matrix positions = is_all ? workspace_.range(Matrix::scalar(1), Matrix::scalar(1), last) : reader.range();
    if (positions.rows > 1 && positions.columns > 1) throw std::domain_error("an index must be a row or a column");
    Indices picked;
    for (const double position : positions.values) {
      if (!is_whole(position, 1, last.values[0])) {
        throw std::domain_error(fmt::format("index {} is not from 1 to {}", position, extent));
      }
      picked.push_back(static_cast<std::size_t>(position) - 1);
    }
    return picked;
  }

  struct Operator {
    char symbol = 0;
    bool is_elementwise = false;
  };

  std::optional<Operator> accept_operator(std::string_view symbols) {
    scanner_.skip_blanks();
    const bool has_dot = scanner_.peek() == '.' && symbols != "+-";
    const char symbol = scanner_.peek(has_dot ? 1 : 0);
    if (symbols.find(symbol) == std::string_view::npos) return std::nullopt;
    // In a row, [1 -2] has two elements, while [1 - 2] and [1-2] have one.
    if (symbols == "+-" && is_in_row_ && scanner_.follows_blank() && !is_blank(scanner_.peek(1))) return std::nullopt;
    scanner_.move_to(scanner_.offset() + (has_dot ? 2 : 1));
    return Operator{symbol, has_dot};
  }

  Matrix left_associative(std::string_view symbols, Matrix (ExpressionReader::*operand)()) {
    Matrix left = (this->*operand)();
    while (const std::optional<Operator> sign = accept_operator(symbols)) {
      left = workspace_.combine(left, sign->symbol, sign->is_elementwise, (this->*operand)());
    }
    return left;
  }

  Matrix with_signs(Matrix (ExpressionReader::*operand)()) {
    bool is_negative = false;
    while (true) {
      const bool has_minus = scanner_.accept('-');
      if (!has_minus && !scanner_.accept('+')) break;
      is_negative = is_negative != has_minus;
    }
    Matrix value = (this->*operand)();
    if (is_negative) return workspace_.combine(Matrix::scalar(-1), '*', true, value);
    return value;
  }

  Matrix sum() { return left_associative("+-", &ExpressionReader::product); }
  Matrix product() { return left_associative("*/", &ExpressionReader::factor); }
  Matrix factor() { return with_signs(&ExpressionReader::power); }

  // Powers and transposes bind from the left, and tighter than a sign before them.
  Matrix power() {
    Matrix value = primary();
    while (true) {
      const std::size_t dots = scanner_.peek() == '.' ? 1 : 0;
      if (scanner_.peek(dots) == '\'' && !scanner_.follows_blank()) {
        scanner_.move_to(scanner_.offset() + dots + 1);
        value = workspace_.transposed(value);
      } else if (const std::optional<Operator> sign = accept_operator("^")) {
        value = workspace_.combine(value, '^', sign->is_elementwise, with_signs(&ExpressionReader::primary));
      } else {
        return value;
      }
    }
  }

  Matrix primary() {
    if (scanner_.accept('[')) return nested_reader(true).rows();
    if (scanner_.accept('(')) {
      Matrix value = nested_reader(false).range();
      expect(')');
      return value;
    }
    if (scanner_.at_string()) throw std::domain_error("text stands where a number is needed");
    const std::string_view name = scanner_.dotted_name();
    if (name.empty()) return Matrix::scalar(scanner_.number());
    if (name == "end" && end_) return Matrix::scalar(*end_);
    if (!is_in_row_) scanner_.skip_blanks();
    const bool has_arguments = scanner_.peek() == '(';
    const Matrix* const variable = workspace_.find(name);
    if (variable == nullptr) return workspace_.call(name, has_arguments ? arguments() : std::vector<Matrix>());
    if (!has_arguments) return workspace_.copy(*variable);
    const bool is_flattened = variable->rows == 1 && scanner_.peek(1) == ':' && scanner_.peek(2) == ')';
    const auto [row_indices, column_indices] = indices(*variable);
    Matrix picked = workspace_.submatrix(*variable, row_indices, column_indices);
    return is_flattened ? workspace_.transposed(picked) : picked;
  }

  std::vector<Matrix> arguments() {
    std::vector<Matrix> values;
    expect('(');
    do {
      values.push_back(nested_reader(false).range());
    } while (scanner_.accept(','));
    expect(')');
    return values;
  }

  static bool ends_row(char letter) { return letter == ';' || letter == '\n' || letter == ']' || letter == 0; }

  // Appends the row that starts here, and returns its height: more than 1 where it is a whole matrix.
  std::size_t append_row(std::vector<double>& values) {
    const std::size_t start = values.size();
    std::size_t height = 1;
    for (; !ends_row(scanner_.peek()); scanner_.skip_blanks()) {
      const std::size_t before = values.size();
      if (height == 1) scanner_.append_plain_numbers(values);
      if (values.size() == before) {
        const Matrix element = element_of_row();
        if (height > 1 || (element.rows > 1 && values.size() > start)) {
          throw std::domain_error("matrices side by side are not evaluated");
        }
        height = std::max<std::size_t>(element.rows, 1);
        values.insert(values.end(), element.values.begin(), element.values.end());
      }
      scanner_.accept(',');
    }
    return height;
  }

  Matrix element_of_row() {
    const std::size_t start = scanner_.offset();
    try {
      Matrix element = range();
      const bool is_separated = scanner_.follows_blank() || scanner_.peek() == ',' || ends_row(scanner_.peek());
      if (!is_separated) throw scanner_.unexpected("a blank or a comma after a number");
      return element;
    } catch (const std::domain_error& error) {
      throw MatlabError(start, error.what());
    }
  }

  // Estimates the matrix's size from its first rows, because growing the vector would touch twice the memory.
  void reserve_remaining_rows(Matrix& matrix, std::size_t sample_bytes) const {
    const std::size_t bytes_left = scanner_.distance_to(']');
    const std::size_t expected = std::min(matrix.values.size() * bytes_left / sample_bytes, bytes_left / 2);
    matrix.values.reserve(matrix.values.size() + bytes_left / 2);
    platform::reserve_to_fill(matrix.values, expected);
  }

  // Reads a matrix, from just after its opening bracket.
  Matrix rows() {
    const std::size_t opening = scanner_.offset() - 1;
    Matrix matrix;
    for (char closing = 0; closing != ']'; scanner_.move_to(scanner_.offset() + 1)) {
      scanner_.skip_blanks();
      const std::size_t start = scanner_.offset();
      const std::size_t before = matrix.values.size();
      const std::size_t height = append_row(matrix.values);
      closing = scanner_.peek();
      if (closing == 0) throw scanner_.never_closed(opening);
      const std::size_t width = (matrix.values.size() - before) / height;
      if (width == 0) continue;
      if (matrix.rows > 0 && width != matrix.columns) {
        throw MatlabError(start,
                          fmt::format("this row has {} values, but the rows above have {}", width, matrix.columns));
      }
      matrix.columns = width;
      matrix.rows += height;
      matrix.row_offsets.resize(matrix.rows, start);
      if (matrix.rows == sample_rows && height == 1) reserve_remaining_rows(matrix, scanner_.offset() - opening);
    }
    return matrix;
  }

  // The rows from which the size is estimated. More would estimate better, but let the vector grow for longer.
  static constexpr std::size_t sample_rows = 100;

  MatlabScanner& scanner_;
  MatlabWorkspace& workspace_;
  int depth_ = 0;
  bool is_in_row_ = false;     // In a matrix's row, a blank may separate two elements.
  std::optional<double> end_;  // The value of `end`, within an index.
};

// NOLINTEND(misc-no-recursion)

}  // namespace

Matrix read_expression(MatlabScanner& scanner, MatlabWorkspace& workspace) {
  return ExpressionReader(scanner, workspace).range();
}

std::pair<Indices, Indices> read_indices(MatlabScanner& scanner, MatlabWorkspace& workspace, const Matrix& indexed) {
  return ExpressionReader(scanner, workspace).indices(indexed);
}

}  // namespace gridsplit
