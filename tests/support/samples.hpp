#pragma once

#include <filesystem>
#include <string>

#include "formats/text/text_file.hpp"

namespace gridsplit {

/// The text of a file in tests/samples.
inline std::string sample_text(const std::string& name) {
  return read_text(std::filesystem::path(GRIDSPLIT_SAMPLES) / name);
}

/// The text with the first occurrence replaced. There must be one.
inline std::string edited(std::string text, const std::string& original, const std::string& replacement) {
  return text.replace(text.find(original), original.size(), replacement);
}

}  // namespace gridsplit
