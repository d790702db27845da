#pragma once

#include "wcsap/core/text.h"

#include <string>
#include <string_view>

/// The values of Content-Type, Content-Disposition and their like: a keyword, then parameters (RFC 2045 5.1).
/// Each function takes the unfolded value.
namespace wcsap::content_header {

/// Such as "text/plain" or "attachment": in lower case, without blanks or comments.
std::string keyword(std::string_view value);
/// The bytes of the first parameter of that name, such as a boundary. Empty if there is none.
std::string parameter(std::string_view value, std::string_view name);
/// Each text that a mail program might take the parameter for, as valid UTF-8. The likeliest comes first.
Strings readings(std::string_view value, std::string_view name);

} // namespace wcsap::content_header
