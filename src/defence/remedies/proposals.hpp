#pragma once

#include "defence/remedies/situation.hpp"

namespace gridsplit {

// Each of these reads what went wrong in a look-ahead with some orders, and proposes those orders with more added.

/// For its latest slip: tripping the machines that run away, shedding near those that lag, and cuts between them.
std::vector<Proposal> propose_for_slip(const Situation& situation, const LookAhead& run, const Orders& orders);
/// For what relays did about the frequency and, given its ending, for a frequency that ends outside the band.
std::vector<Proposal> propose_for_frequency(const Situation& situation, const LookAhead& run, const Ending& ending,
                                            const Orders& orders);
/// For voltages that end outside the band, or made relays shed load.
std::vector<Proposal> propose_for_voltage(const Situation& situation, const LookAhead& run, const Ending& ending,
                                          const Orders& orders);

/// For orders that work: the same with less shed, or fewer units tripped.
std::vector<Proposal> propose_savings(const Situation& situation, const Orders& orders);

/// The buses of the machines that fall furthest behind.
std::vector<BusIndex> lagging_buses_of(const LookAhead& run);
/// The orders that trip all machines but those of the heaviest coherent group, as their own relays would.
Orders tripping_of_runaways(const LookAhead& run);

}  // namespace gridsplit
