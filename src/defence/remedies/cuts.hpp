#pragma once

#include "defence/remedies/situation.hpp"

namespace gridsplit {

/// What a cut is chosen for.
enum class CutStyle : std::uint8_t {
  balanced,      ///< Islands whose generation meets their load.
  compromise,    ///< That, with little power on the cut and few branches.
  compact,       ///< The weakest corridor, where the swing's electrical centre lies.
  least_region,  ///< As little load as possible with any group but the first.
};

/// Adds a cut that parts the groups of units, in the grid as the orders leave it. Returns false if it finds none.
bool add_cut(const Situation& situation, const std::vector<std::vector<int>>& units_by_group, CutStyle style,
             Orders& orders);

}  // namespace gridsplit
