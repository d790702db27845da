#pragma once

#include <string>
#include <string_view>

namespace wcsap {

/// With U+FFFD for each NUL and each byte that is not UTF-8, and cut to `limit` bytes between characters.
std::string valid_utf8(std::string_view bytes, std::size_t limit = std::string::npos);
/// A file name for a finding: quoted, short, and with its own letters. A reply or a header escapes those again.
std::string quoted_name(std::string_view name);
/// A form in which texts that differ only in case or in compatibility characters are equal.
std::string fold_case(std::string_view bytes);
std::string to_utf8(char32_t character);
/// Windows-1252 differs from Unicode only from 0x80 to 0x9F. Any other number comes back as it is.
char32_t from_windows_1252(char32_t code);

} // namespace wcsap
