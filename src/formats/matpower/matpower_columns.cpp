#include "formats/matpower/matpower_columns.hpp"

#include <initializer_list>

namespace gridsplit {

std::vector<NamedColumn> matpower_columns(std::string_view function) {
  std::vector<NamedColumn> columns;
  const auto count_from = [&](int number, std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names) columns.push_back({name, number++});
  };
  if (function == "idx_bus") {
    count_from(1, {"PQ", "PV", "REF", "NONE"});
    count_from(1, {"BUS_I", "BUS_TYPE", "PD", "QD", "GS", "BS", "BUS_AREA", "VM", "VA", "BASE_KV", "ZONE", "VMAX",
                   "VMIN", "LAM_P", "LAM_Q", "MU_VMAX", "MU_VMIN"});
  } else if (function == "idx_gen") {
    count_from(1, {"GEN_BUS", "PG", "QG", "QMAX", "QMIN", "VG", "MBASE", "GEN_STATUS", "PMAX", "PMIN"});
    count_from(22, {"MU_PMAX", "MU_PMIN", "MU_QMAX", "MU_QMIN"});
    count_from(
        11, {"PC1", "PC2", "QC1MIN", "QC1MAX", "QC2MIN", "QC2MAX", "RAMP_AGC", "RAMP_10", "RAMP_30", "RAMP_Q", "APF"});
  } else if (function == "idx_brch") {
    count_from(1,
               {"F_BUS", "T_BUS", "BR_R", "BR_X", "BR_B", "RATE_A", "RATE_B", "RATE_C", "TAP", "SHIFT", "BR_STATUS"});
    count_from(14, {"PF", "QF", "PT", "QT", "MU_SF", "MU_ST"});
    count_from(12, {"ANGMIN", "ANGMAX"});
    count_from(20, {"MU_ANGMIN", "MU_ANGMAX"});
  } else if (function == "idx_cost") {
    count_from(1, {"PW_LINEAR", "POLYNOMIAL"});
    count_from(1, {"MODEL", "STARTUP", "SHUTDOWN", "NCOST", "COST"});
  } else if (function == "idx_dcline") {
    count_from(1, {"F_BUS", "T_BUS", "BR_STATUS", "PF", "PT", "QF", "QT", "VF", "VT", "PMIN", "PMAX", "QMINF", "QMAXF",
                   "QMINT", "QMAXT", "LOSS0", "LOSS1"});
  }
  return columns;
}

}  // namespace gridsplit
