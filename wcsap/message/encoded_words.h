#pragma once

#include <string>
#include <string_view>

namespace wcsap {

/// Unfolded header text as people see it: with its encoded words (RFC 2047) decoded, wherever they stand, and its
/// bare bytes read as UTF-8 or Windows-1252. The result may still hold NUL or malformed UTF-8.
std::string decode_header_text(std::string_view text);

/// Replaces each `mark` and two hexadecimal digits by that byte, as in =E4 or %E4.
std::string decode_hex_escapes(std::string_view text, char mark);

} // namespace wcsap
