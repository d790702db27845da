#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace wcsap {

constexpr std::string_view replacement_character = "\uFFFD";

/// Turns text in some character set into UTF-8, piece by piece. What is UTF-8 already goes through unchecked.
class TextDecoder {
public:
    virtual ~TextDecoder() = default;
    virtual void take(std::string_view bytes, std::string& text) = 0;
    virtual void finish(std::string& /*text*/) {}

    /// `start` is the text's first three bytes or more, for a byte order mark. Null if the character set has to be
    /// guessed: the label is empty or unknown, or it is `us-ascii`, which programs write whatever they send.
    static std::unique_ptr<TextDecoder> of_label(std::string_view label, std::string_view start);
    static std::unique_ptr<TextDecoder> of_guess(bool is_windows_1252);
};

/// A whole text as UTF-8.
std::string decode_labelled(std::string_view bytes, std::string_view label);

} // namespace wcsap
