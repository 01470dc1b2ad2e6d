#pragma once

#include <optional>

#include "flow/newton.hpp"

namespace gridsplit {

/// How the unknowns change as every voltage that is held rises in proportion. `newton` must be linearised. A voltage's
/// response is near 1 in a stiff grid, and grows without bound towards the nose of its PV curve.
std::vector<double> response_to_higher_setpoints(NewtonRaphson& newton);

/// The power-flow equations have many roots, and a grid can run at only one. At the others, part of the grid lies
/// beyond its limit of transfer: on the lower half of a PV curve, or on the far side of a power-angle curve.
///
/// Returns the node with the lowest voltage in such a part, or nothing for the operable root. `newton` must have
/// converged, and loses its remote equations.
std::optional<int> find_collapsed_node(const Grid& grid, const Network& network, NewtonRaphson& newton);

}  // namespace gridsplit
