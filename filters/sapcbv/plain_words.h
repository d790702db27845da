#pragma once

#include "wcsap/core/text.h"

namespace wcsap {

/// A text's words in lower case and without accents, since servers often leave those out. Each Chinese or Japanese
/// character is a word. Bytes that are not UTF-8 are read as Latin-1.
Strings plain_words(std::string_view text);

} // namespace wcsap
