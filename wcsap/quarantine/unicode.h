#pragma once

#include <string>
#include <string_view>

namespace wcsap {

/// With U+FFFD for each NUL and each byte that is not UTF-8, and cut to `limit` bytes between characters.
std::string valid_utf8(std::string_view bytes, std::size_t limit = std::string::npos);
/// A form in which texts that differ only in case or in compatibility characters are equal.
std::string fold_case(std::string_view bytes);

} // namespace wcsap
