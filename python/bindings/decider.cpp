#include "gridsplit/decider.hpp"

#include <nanobind/stl/complex.h>

#include <cmath>

#include "defence/options.hpp"
#include "interruptible.hpp"
#include "keywords.hpp"
#include "record.hpp"

namespace gridsplit::python {
namespace {

template <typename Number>
using Readings = nb::ndarray<const Number, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Phasors = Readings<std::complex<double>>;

template <typename Number>
std::vector<Number> copy_of(const Readings<Number>& readings) {
  return {readings.data(), readings.data() + readings.size()};
}

// 1 is closed, 0 open and NaN unknown.
std::vector<BreakerState> breaker_states(const Readings<double>& readings) {
  std::vector<BreakerState> states;
  states.reserve(readings.size());
  for (const double reading : copy_of(readings))
    states.push_back(std::isnan(reading) ? BreakerState::unknown
                     : reading == 0      ? BreakerState::open
                                         : BreakerState::closed);
  return states;
}

void make_decider(Decider* place, const Grid& grid, const Dynamics& dynamics, const Given& given) {
  DefenceOptions options;
  Keywords keywords(given, grid);
  for_each_defence_part(options, [&](auto& part, TakenBy command) { keywords.fill(part, command); });
  keywords.refuse_unused(keywords_of_defend_alone);
  const InterruptibleCall interruptible;
  new (place) Decider(grid, dynamics, options);
}

std::optional<Decision> observe(Decider& self, double time_s, const Phasors& voltages_pu,
                                const Readings<double>& frequencies_hz, const Phasors& unit_currents_pu,
                                const Readings<double>& unit_breakers, const Readings<double>& branch_breakers) {
  const PmuFrame frame{time_s,
                       copy_of(voltages_pu),
                       copy_of(frequencies_hz),
                       copy_of(unit_currents_pu),
                       breaker_states(unit_breakers),
                       breaker_states(branch_breakers)};
  // Ctrl-C waits for the frame's bounded work, as a decider that is stopped halfway could not go on.
  const nb::gil_scoped_release released;
  return self.observe(frame);
}

}  // namespace

void bind_decider(nb::module_& module) {
  Record<Decision>(module, "Decision", "Orders to carry out, each at its `time_s`, and the same as a plan.")
      .field("time_s", &Decision::time_s)
      .field("reason", &Decision::reason)
      .field("remedies", &Decision::remedies)
      .field("orders", &Decision::orders)
      .field("plan", &Decision::plan);
  nb::class_<Decider>(module, "Decider")
      .def("__init__", make_decider)
      .def("observe", observe)
      .def("detected_s", &Decider::detected_s)
      .def("plans_tried", &Decider::plans_tried)
      .def("explains_frames", &Decider::explains_frames);
}

}  // namespace gridsplit::python
