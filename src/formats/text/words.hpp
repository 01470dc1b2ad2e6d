#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace gridsplit {

/// Whether the character is a space or a tab.
inline bool is_blank(char letter) { return letter == ' ' || letter == '\t'; }
inline bool is_letter(char letter) { return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z'); }

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// Converts ASCII letters only, so that the result does not depend on the locale.
inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (is_letter(letter)) letter |= 'a' - 'A';
  }
  return lower;
}

/// Removes the first line from the text, and returns it without its line break.
inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

/// Shortens text for quoting in a message: the start of its first line, with control characters as spaces.
inline std::string excerpt(std::string_view text) {
  constexpr std::size_t max_bytes = 60;
  const std::string_view line = take_line(text);
  std::size_t length = std::min(line.size(), max_bytes);
  while (length > 0 && length < line.size() && (line[length] & 0xC0) == 0x80)
    --length;  // Keeps UTF-8 characters whole.
  std::string shown(line.substr(0, length));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
  return length < line.size() ? shown + "..." : shown;
}

}  // namespace gridsplit
