#include "relief/relief_step.hpp"

#include <algorithm>
#include <cmath>

namespace gridsplit {
namespace {

using Line = LinearProgram::Line;

constexpr int most_rounds = 60;
constexpr std::size_t most_new_rows = 30;
constexpr std::size_t most_new_columns = 60;
constexpr double sizeable_move = 20;

// A control's distance from its base is the difference of two pieces, each with one cost.
enum Stretch : std::uint8_t { up, down, stretches };

struct Piece {
  double least;
  double most;
  double cost;
  double sign;
};

Piece piece_of(const Control& control, int stretch) {
  const double from = std::clamp(control.value - control.reach, control.low, control.high) - control.base;
  const double to = std::clamp(control.value + control.reach, control.low, control.high) - control.base;
  if (stretch == up) return {std::max(from, 0.0), std::max(to, 0.0), control.cost, 1};
  return {std::max(-to, 0.0), std::max(-from, 0.0), std::min(control.cost, movement_cost), -1};
}

template <typename Entry>
void keep_highest(std::vector<Entry>& scored, std::size_t count) {
  const auto end = scored.begin() + static_cast<std::ptrdiff_t>(std::min(count, scored.size()));
  std::ranges::partial_sort(scored, end, std::greater());
  scored.erase(end, scored.end());
}

class StepProgram {
 public:
  StepProgram(const Gauges& gauges, const std::vector<Control>& controls, WorkingSet& working)
      : gauges_(gauges),
        working_(working),
        controls_(controls),
        column_of_(stretches * controls.size(), absent),
        cuts_of_(gauges.all().size()) {
    pieces_.reserve(column_of_.size());
    for (const Control& control : controls) {
      values_.push_back(control.value);
      for (int stretch = 0; stretch < stretches; ++stretch) pieces_.push_back(piece_of(control, stretch));
    }
    unmoved_ = gauges.predict(controls, values_);
  }

  std::optional<ReliefStep> solve() {
    // A node's gauge changes its kind when its plant trips.
    std::erase_if(working_.rows, [&](const WorkingSet::Row& row) { return std::isinf(aim(row.cut)); });
    if (working_.rows.empty()) working_.rows = {{{0, 1}}};
    add_rows(working_.rows);
    add_columns(first_columns(working_.columns));
    for (int round = 0; round < most_rounds; ++round) {
      if (!program_.solve()) return std::nullopt;
      read_values();
      // While the columns so far cannot keep the rows so far, more rows would mostly be the wrong ones.
      const bool is_short = excess() > 1;
      const std::vector<WorkingSet::Column> columns = promising_columns(is_short);
      const std::vector<WorkingSet::Row> rows =
          is_short && 3 * columns.size() >= most_new_columns ? std::vector<WorkingSet::Row>() : broken_rows();
      if ((columns.empty() && rows.empty()) || round + 1 == most_rounds) break;
      add_columns(columns);
      add_rows(rows);
    }
    keep_what_mattered();
    ReliefStep step{values_, excess()};
    for (int row = 0; row < std::ssize(rows_); ++row) {
      step.margin_cost += std::abs(program_.dual(row)) * gauges_.all()[rows_[row].cut.gauge].margin;
    }
    return step;
  }

 private:
  static constexpr int absent = -1;

  struct Row {
    Cut cut;
    std::vector<double> slopes;
    int excess_column;
  };

  [[nodiscard]] std::vector<WorkingSet::Column> first_columns(std::vector<WorkingSet::Column> columns) const {
    std::erase_if(columns, [&](WorkingSet::Column column) {
      return pieces_[column.piece].most == 0 && column.place != LinearProgram::Place::basic;
    });
    std::vector<char> is_listed(pieces_.size());
    for (const WorkingSet::Column column : columns) is_listed[column.piece] = 1;
    for (int piece = 0; piece < std::ssize(pieces_); ++piece) {
      if (!is_listed[piece] && pieces_[piece].least > 0) columns.push_back({piece});
    }
    return columns;
  }

  void add_entry(Line& line, int index, const Row& row, int piece) const {
    const double slope = pieces_[piece].sign * row.slopes[piece / stretches];
    if (slope == 0) return;
    line.indices.push_back(index);
    line.values.push_back(slope);
  }

  // A MW taken anywhere comes from the reference, so it touches every limit near that. Less a multiple of the balance,
  // which is 0, a row has sizeable slopes only in its own neighbourhood. Returns that multiple.
  double make_sparse(std::vector<double>& slopes) const {
    constexpr std::size_t samples = 31;
    const std::vector<double>& balance = rows_.front().slopes;
    std::vector<double> ratios = {0};
    for (std::size_t sample = 0; sample < samples; ++sample) {
      const std::size_t control = sample * slopes.size() / samples;
      if (std::abs(balance[control]) > 0.5) ratios.push_back(slopes[control] / balance[control]);
    }
    const auto middle = ratios.begin() + std::ssize(ratios) / 2;
    std::ranges::nth_element(ratios, middle);
    double steepest = 0;
    for (std::size_t control = 0; control < slopes.size(); ++control) {
      slopes[control] -= *middle * balance[control];
      steepest = std::max(steepest, std::abs(slopes[control]));
    }
    // What is dropped errs only by its control's change in this step. Small programs are quick without dropping much.
    const double negligible = 0.01 * std::min(steepest, 1.0) * std::min(1.0, static_cast<double>(slopes.size()) / 2000);
    for (double& slope : slopes) slope = std::abs(slope) < negligible ? 0 : slope;
    return *middle;
  }

  [[nodiscard]] double aim(const Cut& cut) const {
    const Gauge& gauge = gauges_.all()[cut.gauge];
    const double margin =
        std::clamp((gauge.high - std::max(gauge.low, gauge.is_flow() ? 0.9 * gauge.high : -unlimited)) / 2, 0.0,
                   working_.margins * gauge.margin);
    return (gauge.is_flow() || cut.direction.real() > 0 ? gauge.high : -gauge.low) - margin;
  }

  // The first row is the balance. Each may be missed at a high cost, so that there is always an optimum.
  void add_rows(const std::vector<WorkingSet::Row>& added) {
    std::vector<Cut> cuts;
    cuts.reserve(added.size());
    for (const WorkingSet::Row& row : added) cuts.push_back(row.cut);
    std::vector<std::vector<double>> slopes = gauges_.sensitivities(cuts, controls_);
    std::vector<Line> lines;
    std::vector<Line> excesses;
    for (std::size_t place = 0; place < added.size(); ++place) {
      const auto [index, direction] = cuts[place];
      double room = aim(cuts[place]) - (std::conj(direction) * unmoved_[index]).real();
      if (index > 0) room += make_sparse(slopes[place]) * unmoved_[0].real();
      for (std::size_t control = 0; control < controls_.size(); ++control) {
        room += slopes[place][control] * (controls_[control].value - controls_[control].base);
      }
      const auto row = static_cast<int>(rows_.size());
      const double cost = violation_cost * (index == 0 ? 100 : 1);
      excesses.push_back({0, unlimited, cost, added[place].excess_place, {row}, {-1}});
      rows_.push_back({cuts[place], std::move(slopes[place]), column_count_++});
      if (index == 0) {
        excesses.push_back({0, unlimited, cost, LinearProgram::Place::at_lower, {row}, {1}});
        ++column_count_;
      }
      ++cuts_of_[index];
      Line& line = lines.emplace_back(Line{index == 0 ? room : -unlimited, room, 0, added[place].place});
      for (const int piece : listed_) add_entry(line, column_of_[piece], rows_.back(), piece);
    }
    program_.add_rows(lines);
    program_.add_columns(excesses);
  }

  void add_columns(const std::vector<WorkingSet::Column>& added) {
    std::vector<Line> lines;
    for (const auto [piece, place] : added) {
      Line& line = lines.emplace_back(Line{pieces_[piece].least, pieces_[piece].most, pieces_[piece].cost, place});
      for (int row = 0; row < std::ssize(rows_); ++row) add_entry(line, row, rows_[row], piece);
      column_of_[piece] = column_count_++;
      listed_.push_back(piece);
    }
    program_.add_columns(lines);
  }

  [[nodiscard]] double excess() const {
    double sum = program_.value(rows_.front().excess_column + 1);
    for (const Row& row : rows_) sum += program_.value(row.excess_column);
    return sum;
  }

  void read_values() {
    std::ranges::transform(controls_, values_.begin(), &Control::base);
    for (const int piece : listed_) {
      values_[piece / stretches] += pieces_[piece].sign * std::clamp(program_.value(column_of_[piece]),
                                                                     pieces_[piece].least, pieces_[piece].most);
    }
    readings_ = gauges_.predict(controls_, values_);
  }

  [[nodiscard]] std::vector<WorkingSet::Column> promising_columns(bool is_short) const {
    std::vector<double> worth(controls_.size());
    for (int row = 0; row < std::ssize(rows_); ++row) {
      const double dual = program_.dual(row);
      if (dual == 0) continue;
      for (std::size_t control = 0; control < worth.size(); ++control)
        worth[control] += dual * rows_[row].slopes[control];
    }
    std::vector<std::pair<double, int>> gains;
    double most_gain = 0;
    for (int piece = 0; piece < std::ssize(pieces_); ++piece) {
      const auto [least, most, cost, sign] = pieces_[piece];
      const double gain = sign * worth[piece / stretches] - cost;
      // As a rule the cheap controls are to be used up first, but against broken rows the strong ones help most.
      if (column_of_[piece] != absent || gain < 0.002 * cost || most == 0) continue;
      const double sizeable_gain = gain * std::min(most, sizeable_move);
      most_gain = std::max(most_gain, sizeable_gain);
      gains.emplace_back(is_short ? sizeable_gain : gain / cost, piece);
    }
    if (most_gain < working_.negligible_cost && excess() < 1e-6) return {};
    keep_highest(gains, most_new_columns);
    std::vector<WorkingSet::Column> columns;
    columns.reserve(gains.size());
    for (const auto& [gain, piece] : gains) columns.push_back({piece});
    return columns;
  }

  // A sag or an overload shows at many neighbours at once, and mending the worst mostly mends them all.
  [[nodiscard]] std::vector<WorkingSet::Row> broken_rows() const {
    const std::vector<Complex>& readings = readings_;
    std::vector<std::pair<double, int>> broken;
    for (int index = 1; index < std::ssize(readings); ++index) {
      const Gauge& gauge = gauges_.all()[index];
      const double excess = gauge.excess(readings[index]);
      if (excess > 1e-5 && !is_covered(index, readings[index])) broken.emplace_back(excess, index);
    }
    keep_highest(broken, broken.size());
    if (!broken.empty() && broken.front().first < working_.negligible_excess) return {};
    const Network& network = gauges_.network();
    std::vector<char> has_worse_neighbour(2 * network.buses.size());
    std::vector<WorkingSet::Row> rows;
    for (const auto& [excess, index] : broken) {
      const Gauge& gauge = gauges_.all()[index];
      const Complex reading = readings[index];
      if (shadows(gauge, has_worse_neighbour) || rows.size() == most_new_rows) continue;
      rows.push_back({{index, gauge.is_flow() ? reading / std::abs(reading) : reading.real() > gauge.high ? 1 : -1}});
    }
    return rows;
  }

  // Marks the gauge's surroundings, and returns whether a worse one of its kind had marked them before.
  bool shadows(const Gauge& gauge, std::vector<char>& marks) const {
    const Network& network = gauges_.network();
    if (gauge.kind == Gauge::Kind::voltage) {
      const bool was_marked = marks[gauge.element] != 0;
      for (int at = network.pattern.first[gauge.element]; at < network.pattern.first[gauge.element + 1]; ++at)
        marks[network.pattern.column[at]] = 1;
      return was_marked;
    }
    if (gauge.kind == Gauge::Kind::reactive_output) return false;
    char& from = marks[network.size() + network.links[gauge.element].from];
    char& to = marks[network.size() + network.links[gauge.element].to];
    const bool was_marked = from != 0 || to != 0;
    from = to = 1;
    return was_marked;
  }

  // A row that is there and yet broken is one that the program cannot keep.
  [[nodiscard]] bool is_covered(int index, Complex reading) const {
    if (cuts_of_[index] == 0) return false;
    const Gauge& gauge = gauges_.all()[index];
    return std::ranges::any_of(rows_, [&](const Row& row) {
      if (row.cut.gauge != index) return false;
      if (!gauge.is_flow()) return (row.cut.direction.real() > 0) == (reading.real() > gauge.high);
      const double along = (std::conj(row.cut.direction) * reading).real();
      return std::abs(reading) - along < working_.margins * gauge.margin / 2;
    });
  }

  void keep_what_mattered() {
    using enum LinearProgram::Place;
    working_.rows.clear();
    working_.columns.clear();
    for (int row = 0; row < std::ssize(rows_); ++row) {
      if (program_.row_place(row) == basic && row > 0) continue;
      working_.rows.push_back(
          {rows_[row].cut, program_.row_place(row), program_.column_place(rows_[row].excess_column)});
    }
    for (const int piece : listed_) {
      const LinearProgram::Place place = program_.column_place(column_of_[piece]);
      if (place != at_lower) working_.columns.push_back({piece, place});
    }
  }

  const Gauges& gauges_;
  WorkingSet& working_;
  const std::vector<Control>& controls_;
  LinearProgram program_;
  std::vector<Piece> pieces_;
  std::vector<int> column_of_;
  std::vector<int> listed_;  // The pieces that have a column.
  int column_count_ = 0;
  std::vector<Row> rows_;
  std::vector<int> cuts_of_;
  std::vector<Complex> unmoved_;  // The readings if no control moves.

  std::vector<double> values_;
  std::vector<Complex> readings_;
};

}  // namespace

std::optional<ReliefStep> find_relief_step(const Gauges& gauges, const std::vector<Control>& controls,
                                           WorkingSet& working) {
  return StepProgram(gauges, controls, working).solve();
}

}  // namespace gridsplit
