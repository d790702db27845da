#pragma once

#include "wcsap/core/text.h"

/// Changes to the decoded text of wcsap.ini that leave every other line, and every comment, as it is.
namespace wcsap::web {

/// What each line of the key says, as written. Here and below, a DNS list with a key or name= is passed over.
Strings values_in(std::string_view text, std::string_view key);

/// The text in which the key has these lines. A line that goes becomes a comment, and a new key follows the comment
/// that shows its default. Throws BadValue for a value that would not be read back as it is.
std::string with_values(std::string_view text, std::string_view key, const Strings& values);

} // namespace wcsap::web
