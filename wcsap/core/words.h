#pragma once

#include "wcsap/core/text.h"

/// Any list of byte strings as one safe, readable line, and back.
namespace wcsap {

/// The text as it is if it is one plain word. Otherwise in double quotes, with `\"`, `\\` and `\xNN`.
std::string quote_word(std::string_view text);
void append_quoted(std::string& line, std::string_view text);
/// Adds a blank and the quoted word.
void append_word(std::string& line, std::string_view text);
/// Quotes may begin inside a word, as in `FROM="a b"`. Nothing if the quoting is broken.
std::optional<Strings> parse_words(std::string_view line);

} // namespace wcsap
