#pragma once

#include "gridsplit/flow.hpp"
#include "options/table.hpp"

namespace gridsplit {

template <>
inline auto option_table<FlowOptions>() {
  return std::tuple{
      Option(&FlowOptions::dc, "dc").flag("--dc", "", "The DC approximation"),
      Option(&FlowOptions::q_limits, "q_limits")
          .flag("--q-limits", "", "Keep units within their reactive limits")
          .rule([](const FlowOptions& options) {
            if (options.dc && options.q_limits) throw InputError("a DC power flow has no reactive power to limit");
          }),
  };
}

}  // namespace gridsplit
