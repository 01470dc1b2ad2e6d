#include "dynamics/models/controller.hpp"

namespace gridsplit {

bool Controller::start(const Signals& signals, double output) {
  settle(signals, output);
  fastest_per_s_ = fastest_rate(signals);
  return was_widened_;
}

// The Jacobian's spectral radius, as the 16th root of the size of its 16th power. A state at a limit moves only one
// way, so the steeper of the two differences counts.
double Controller::fastest_rate(const Signals& signals) {
  using Matrix = std::array<std::array<double, most_states>, most_states>;
  constexpr double nudge = 1e-7;
  const auto at_rest = states_;
  Matrix matrix{};
  for (int column = 0; column < most_states; ++column) {
    for (const double change : {nudge, -nudge}) {
      states_[column].value += change;
      respond(signals);
      for (int row = 0; row < most_states; ++row) {
        const double slope = states_[row].rate / change;
        if (std::abs(slope) > std::abs(matrix[row][column])) matrix[row][column] = slope;
      }
      states_ = at_rest;
    }
  }
  for (int squaring = 0; squaring < 4; ++squaring) {
    Matrix square{};
    for (int row = 0; row < most_states; ++row) {
      for (int inner = 0; inner < most_states; ++inner) {
        for (int column = 0; column < most_states; ++column)
          square[row][column] += matrix[row][inner] * matrix[inner][column];
      }
    }
    matrix = square;
  }
  double size = 0;
  for (const auto& row : matrix) {
    for (const double entry : row) size = std::max(size, std::abs(entry));
  }
  return std::pow(size, 1.0 / 16);
}

// Heun's method, at half the step at which it would turn unstable.
double Controller::advance(const Signals& signals, double duration_s) {
  constexpr double most_steps = 1000;
  const int steps = 1 + static_cast<int>(std::min(most_steps, duration_s * fastest_per_s_));
  const double step_s = duration_s / steps;
  for (int step = 0; step < steps; ++step) {
    respond(signals);
    const auto first = states_;
    for (State& state : states_) state.value += step_s * state.rate;
    respond(signals);
    for (int place = 0; place < most_states; ++place) {
      // A state that has just met a limit stays there.
      if (states_[place].rate != 0)
        states_[place].value = first[place].value + step_s * (first[place].rate + states_[place].rate) / 2;
    }
  }
  return respond(signals);
}

}  // namespace gridsplit
