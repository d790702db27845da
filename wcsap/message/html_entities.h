#pragma once

#include <optional>
#include <string_view>

namespace wcsap {

/// The character that a name such as "Uuml" stands for: those of HTML 4.01 section 24, and "apos".
std::optional<char32_t> html_entity(std::string_view name);

} // namespace wcsap
