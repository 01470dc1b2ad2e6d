#include "formats/text/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <cstdint>
#include <string_view>

namespace gridsplit {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> convert(std::string& bytes, const char* encoding, std::size_t most_bytes) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(most_bytes, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

// Without a mark, UTF-16 shows in the zero byte of its first letter.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return "UTF-16BE";
  return nullptr;
}

// The length of the well-formed letter with which the bytes start, or 0.
std::size_t utf8_length(std::string_view bytes) {
  const auto byte = [&](std::size_t at) { return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0U; };
  if (byte(0) < 0x80) return 1;
  if (byte(0) < 0xC2 || byte(0) > 0xF4) return 0;
  const std::size_t length = byte(0) < 0xE0 ? 2 : byte(0) < 0xF0 ? 3 : 4;
  for (std::size_t at = 1; at < length; ++at) {
    if ((byte(at) & 0xC0) != 0x80) return 0;
  }
  const unsigned start = byte(0) << 8 | byte(1);
  const bool is_overlong = (start >= 0xE080 && start < 0xE0A0) || (start >= 0xF080 && start < 0xF090);
  const bool is_no_letter = (start >= 0xEDA0 && start < 0xEE00) || start >= 0xF490;
  return is_overlong || is_no_letter ? 0 : length;
}

bool is_ascii(std::string_view bytes) {
  unsigned char all_bits = 0;
  for (const char byte : bytes) all_bits |= static_cast<unsigned char>(byte);
  return all_bits < 0x80;
}

// One accent in a comment must not send a whole grid through iconv, which takes as long as the parsing.
bool is_utf8(std::string_view bytes) {
  constexpr std::size_t block_bytes = 256;
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t end = std::min(at + block_bytes, bytes.size());
    if (is_ascii(bytes.substr(at, block_bytes))) at = end;
    while (at < end) {
      const std::size_t length = utf8_length(bytes.substr(at));
      if (length == 0) return false;
      at += length;
    }
  }
  return true;
}

std::optional<std::string> decode(std::string bytes) {
  if (const char* encoding = wide_encoding(bytes)) return convert(bytes, encoding, bytes.size() * 3 / 2);
  if (is_utf8(bytes)) return bytes;
  const std::size_t beyond_ascii = std::count_if(bytes.begin(), bytes.end(), [](char byte) { return byte & 0x80; });
  // Latin-1 takes any byte, so that names in an unknown code page cannot stop a run.
  for (const char* encoding : {"WINDOWS-1252", "ISO-8859-1"}) {
    if (auto text = convert(bytes, encoding, bytes.size() + 2 * beyond_ascii)) return text;
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> to_utf8(std::string bytes) {
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  const auto drop_mark = [&](std::string& text) {
    if (text.starts_with(mark)) text.erase(0, mark.size());
  };
  drop_mark(bytes);
  std::optional<std::string> text = decode(std::move(bytes));
  if (!text || text->find('\0') != std::string::npos) return std::nullopt;
  drop_mark(*text);
  return text;
}

}  // namespace gridsplit
