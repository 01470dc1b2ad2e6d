#pragma once

#include <string>
#include <utility>
#include <vector>

#include "gridsplit/defence.hpp"

namespace gridsplit::report {

enum class Tone : std::uint8_t { good, unchecked, bad };

/// All plain text.
struct Verdict {
  Tone tone = Tone::bad;
  std::string sentence;
  std::string detail;
  std::vector<std::pair<std::string, std::string>> headlines;  ///< A figure, and what it is.
};

Verdict verdict_of(const Plan& plan);
Verdict verdict_of(const Simulation& run);
Verdict verdict_of(const Defence& defence);

}  // namespace gridsplit::report
