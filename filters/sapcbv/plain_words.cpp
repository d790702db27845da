#include "filters/sapcbv/plain_words.h"

#include <bit>

namespace wcsap {
namespace {

/// The base letters of U+00C0 to U+017F. A blank is no letter.
constexpr std::string_view base_letters = "aaaaaaaceeeeiiiidnooooo ouuuuytsaaaaaaaceeeeiiiidnooooo ouuuuyty"
                                          "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkklllllll"
                                          "lllnnnnnnnnnoooooooorrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";
static_assert(base_letters.size() == 0x180 - 0xc0);

char32_t take_character(std::string_view& text) {
    const auto lead = static_cast<unsigned char>(text.front());
    auto size = static_cast<std::size_t>(std::countl_one(lead));
    if (size < 2 || size > text.size() || !is_utf8(text.substr(0, size))) size = 1;
    char32_t character = size == 1 ? lead : lead & (0x7fU >> size);
    for (const unsigned char byte : text.substr(1, size - 1)) character = character << 6 | (byte & 0x3fU);
    text.remove_prefix(size);
    return character;
}

bool is_punctuation(char32_t c) {
    return (c >= 0x80 && c < 0xc0) || (c >= 0x2000 && c < 0x3040) || (c >= 0xff00 && c <= 0xff20);
}

bool is_a_word_alone(char32_t c) { return c >= 0x3040 && c < 0xa000; }

char32_t lower_cyrillic(char32_t c) {
    if (c == U'Ё' || c == U'ё') return U'е';
    return c < U'А' ? c + (U'ё' - U'Ё') : c <= U'Я' ? c + (U'а' - U'А') : c;
}

/// Nothing for what parts words.
std::string plain_form(char32_t c, std::string_view written) {
    if (c < 0x80) return is_alphanumeric(written.front()) ? lowercase(written) : "";
    if (is_punctuation(c)) return "";
    if (c < 0x180) return std::string(trim(base_letters.substr(c - 0xc0, 1)));
    if (c < 0x400 || c >= 0x460) return std::string(written);
    c = lower_cyrillic(c);
    return {static_cast<char>(0xc0 | c >> 6), static_cast<char>(0x80 | (c & 0x3f))};
}

} // namespace

Strings plain_words(std::string_view text) {
    Strings words;
    for (bool in_word = false; !text.empty();) {
        const auto before = text;
        const auto character = take_character(text);
        const auto plain = plain_form(character, before.substr(0, before.size() - text.size()));
        const bool joins = !plain.empty() && !is_a_word_alone(character);
        if (in_word && joins)
            words.back() += plain;
        else if (!plain.empty())
            words.push_back(plain);
        in_word = joins;
    }
    return words;
}

} // namespace wcsap
