#pragma once

#include <string>
#include <utility>
#include <vector>

#include "report/defence_account.hpp"

namespace gridsplit::report {

/// Sets the colour of the conclusion's bar: green, amber or red.
enum class Assessment : std::uint8_t { good, unchecked, bad };

/// The answer of a study in a few words, which opens the page. All of it is plain text.
struct Conclusion {
  Assessment assessment = Assessment::bad;
  std::string sentence;
  std::string detail;
  std::vector<std::pair<std::string, std::string>> key_figures;  ///< Each is a value and its meaning.
  std::vector<std::string> warnings;                             ///< What could turn the answer.
};

Conclusion conclusion_of(const Grid& grid, const Plan& plan);
Conclusion conclusion_of(const Simulation& run);
Conclusion conclusion_of(const Defence& defence, const DefenceAccount& account);

}  // namespace gridsplit::report
