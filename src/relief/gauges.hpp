#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "flow/newton.hpp"
#include "flow/plants.hpp"
#include "relief/control.hpp"

namespace gridsplit {

/// A quantity that must stay within limits, as a linear function of the voltages near the last operating point.
struct Gauge {
  enum class Kind : std::uint8_t { balance, reactive_output, voltage, angle, flow_at_from, flow_at_to };

  Kind kind;
  int element;  ///< A node or a link.
  double low;
  double high;    ///< A flow is complex, and this bounds its size.
  double margin;  ///< How far inside the limits to aim, at the least.
  Complex value;
  int first_slope = 0;
  int last_slope = 0;

  [[nodiscard]] bool is_flow() const { return kind >= Kind::flow_at_from; }
  /// How far a reading lies beyond the limits. Negative inside.
  [[nodiscard]] double excess(Complex reading) const {
    return is_flow() ? std::sqrt(std::norm(reading)) - high : std::max(reading.real() - high, low - reading.real());
  }
};

/// A straight edge of a gauge's limits: the reading's part along `direction` stays below the limit on that side.
struct Cut {
  int gauge;
  Complex direction;
};

/// All that limits one island.
class Gauges {
 public:
  /// The first gauge is the balance. The grid holds the state before the split, and the limits as applied.
  Gauges(const Grid& grid, const Network& network, Newton& newton);

  /// Call it whenever they or the roles change. A node's gauge is of its voltage, or of its Mvar where that is held.
  void set_plants(const std::vector<Plant>& plants);

  /// At the point that Newton last evaluated.
  void read();

  /// The step of the voltages that meets the equations, to first order, when the controls move to `values`.
  [[nodiscard]] std::vector<double> step_for(const std::vector<Control>& controls,
                                             std::span<const double> values) const;
  /// The readings then.
  [[nodiscard]] std::vector<Complex> predict(const std::vector<Control>& controls,
                                             std::span<const double> values) const;
  /// For each cut, how its reading changes with each control.
  [[nodiscard]] std::vector<std::vector<double>> sensitivities(std::span<const Cut> cuts,
                                                               const std::vector<Control>& controls) const;

  [[nodiscard]] const std::vector<Gauge>& all() const { return gauges_; }
  [[nodiscard]] const Network& network() const { return network_; }

 private:
  struct Slope {
    int unknown;
    Complex value;
  };

  void read_node_power(Gauge& gauge);
  void read_flow(Gauge& gauge);
  [[nodiscard]] double direct_effect(const Gauge& gauge, Complex injection_pu) const;

  const Grid& grid_;
  const Network& network_;
  Newton& newton_;
  double base_mva_;
  std::vector<Gauge> gauges_;
  std::vector<Slope> slopes_;
};

}  // namespace gridsplit
