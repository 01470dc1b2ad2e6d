#include "formats/encoding.hpp"

#include <iconv.h>

#include <cstdint>
#include <string_view>

namespace gridsplit {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> convert(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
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

bool is_ascii(std::string_view bytes) {
  unsigned char all_bits = 0;
  for (const char byte : bytes) all_bits |= static_cast<unsigned char>(byte);
  return all_bits < 0x80;
}

std::optional<std::string> decode(std::string bytes) {
  if (const char* encoding = wide_encoding(bytes)) return convert(bytes, encoding);
  if (is_ascii(bytes)) return bytes;
  // Latin-1 takes any byte, so that names in an unknown code page cannot stop a run.
  for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    if (auto text = convert(bytes, encoding)) return text;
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
