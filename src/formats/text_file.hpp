#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace gridsplit {

/// A file's text as UTF-8 with "\n" line ends, whichever way it was saved. Throws InputError.
std::string read_text(const std::filesystem::path& path);

/// Writes the file whole, or throws InputError and leaves what was there.
void write_text(const std::filesystem::path& path, std::string_view text);

/// The line, counted from 1, on which the byte at this offset stands.
int line_at(std::string_view text, std::size_t offset);

}  // namespace gridsplit
