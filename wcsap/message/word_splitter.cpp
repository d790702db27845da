#include "wcsap/message/word_splitter.h"

#include "wcsap/core/text.h"
#include "wcsap/message/unicode.h"

#include <glib.h>
#include <utility>

namespace wcsap {
namespace {

constexpr std::size_t max_word_length = 200;
constexpr std::size_t most_folded_words = 8192;
constexpr auto malformed = static_cast<gunichar>(-1);
constexpr auto incomplete = static_cast<gunichar>(-2);

} // namespace

void WordSplitter::take(std::string_view piece) {
    const auto joined = std::exchange(carried_, {}).append(piece);
    for (std::string_view rest = joined; !rest.empty();) {
        if (const char c = rest.front(); !is_high_byte(c)) {
            if (!is_alphanumeric(c))
                end_word();
            else if (word_.size() < max_word_length)
                word_ += to_lower(c);
            rest.remove_prefix(1);
            continue;
        }
        gunichar character = g_utf8_get_char_validated(rest.data(), std::ssize(rest));
        if (character == incomplete && rest.size() < 4) {
            carried_ = rest;
            return;
        }
        if (character == incomplete || character == malformed) character = ' ';
        const auto length = static_cast<std::size_t>(g_unichar_to_utf8(character, nullptr));
        take_character(character, rest.substr(0, length));
        rest.remove_prefix(length);
    }
}

void WordSplitter::take_character(char32_t character, std::string_view bytes) {
    if (g_unichar_type(character) == G_UNICODE_FORMAT) return;
    if (g_unichar_isalnum(character) == 0 && g_unichar_ismark(character) == 0) return end_word();
    const auto script = bytes.size() > 2 ? g_unichar_get_script(character) : G_UNICODE_SCRIPT_LATIN;
    const bool stands_alone = script == G_UNICODE_SCRIPT_HAN || script == G_UNICODE_SCRIPT_HIRAGANA ||
                              script == G_UNICODE_SCRIPT_KATAKANA || script == G_UNICODE_SCRIPT_THAI;
    if (stands_alone) end_word();
    if (word_.size() < max_word_length) word_ += bytes;
    is_ascii_word_ = false;
    if (stands_alone) end_word();
}

void WordSplitter::end_word() {
    if (word_.empty()) return;
    if (std::exchange(is_ascii_word_, true)) {
        take_word_(word_);
    } else {
        if (folded_.size() >= most_folded_words) folded_.clear();
        const auto [entry, is_new] = folded_.try_emplace(word_);
        if (is_new) entry->second = fold_case(word_);
        take_word_(entry->second);
    }
    word_.clear();
}

} // namespace wcsap
