#include "dynamics/relays/underfrequency_shedding.hpp"

#include <algorithm>

#include "dynamics/engine/schedule.hpp"

namespace gridsplit {

UnderfrequencyShedding::UnderfrequencyShedding(PowerSystem& system, const std::vector<SheddingStage>& stages)
    : system_(system), stages_(stages), relays_(system.generators().size() * stages.size()) {}

bool UnderfrequencyShedding::operate(const std::vector<IslandMachines>& islands, double time_s,
                                     std::vector<Event>& events) {
  bool acted = false;
  for (std::size_t index = 0; index < stages_.size(); ++index) {
    const SheddingStage& stage = stages_[index];
    for (const IslandMachines& machines : islands) {
      const bool is_low = 100 * (1 + machines.speed_deviation(system_.generators())) < stage.below_percent;
      Relay relay = relays_[machines.generators.front() * stages_.size() + index];
      relay.low_since_s = is_low ? std::min(relay.low_since_s, time_s) : unlimited;
      if (!relay.has_acted && time_s - relay.low_since_s > stage.delay_s - time_tolerance_s) {
        relay.has_acted = acted = true;
        const std::vector<Event> shed = system_.shed_load_share(machines.island, stage.shed_percent / 100, time_s);
        events.insert(events.end(), shed.begin(), shed.end());
      }
      for (const int generator : machines.generators) relays_[generator * stages_.size() + index] = relay;
    }
  }
  return acted;
}

}  // namespace gridsplit
