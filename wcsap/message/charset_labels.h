#pragma once

#include <optional>
#include <string_view>

namespace wcsap {

/// The character set that a label stands for, by the name that iconv has for it. Labels mean what they do in browsers
/// (the WHATWG Encoding Standard), which is what senders mean by them: iso-8859-1 is Windows-1252, for example.
std::optional<std::string_view> charset_of_label(std::string_view label);

} // namespace wcsap
