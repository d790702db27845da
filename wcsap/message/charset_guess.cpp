#include "wcsap/message/charset_guess.h"

#include "wcsap/core/text.h"

#include <glib.h>
#include <utility>

namespace wcsap {

void CharsetGuess::take(std::string_view piece) {
    constexpr auto cut_short = static_cast<gunichar>(-2);
    constexpr std::size_t longest_character = 4;
    const auto joined = std::exchange(carried_, {}).append(piece);
    for (std::size_t at = 0; at < joined.size(); ++at) {
        if (!is_high_byte(joined[at])) continue;
        const auto rest = std::string_view(joined).substr(at);
        const auto character = g_utf8_get_char_validated(rest.data(), std::ssize(rest));
        if (character == cut_short && rest.size() < longest_character) {
            carried_ = rest;
            return;
        }
        if (g_unichar_validate(character) == 0) {
            ++stray_;
        } else {
            ++well_formed_;
            at += g_unichar_to_utf8(character, nullptr) - 1;
        }
    }
}

bool CharsetGuess::is_windows_1252() const {
    const auto stray = stray_ + (carried_.empty() ? 0 : 1);
    return stray > 0 && stray >= well_formed_;
}

} // namespace wcsap
