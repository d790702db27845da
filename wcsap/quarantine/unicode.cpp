#include "wcsap/quarantine/unicode.h"

#include "wcsap/core/handle.h"
#include "wcsap/core/text.h"

#include <glib.h>

namespace wcsap {
namespace {
using GlibText = Handle<char, g_free>;
}

std::string valid_utf8(std::string_view bytes, std::size_t limit) {
    if (bytes.empty()) return "";
    std::string text = GlibText(g_utf8_make_valid(bytes.data(), static_cast<gssize>(bytes.size()))).get();
    if (text.size() <= limit) return text;
    while ((static_cast<unsigned char>(text[limit]) & 0xC0U) == 0x80) --limit;
    return text.substr(0, limit);
}

std::string fold_case(std::string_view bytes) {
    if (is_ascii(bytes) && bytes.find('\0') == std::string_view::npos) return lowercase(bytes);
    const GlibText plain(g_utf8_normalize(valid_utf8(bytes).c_str(), -1, G_NORMALIZE_NFKC));
    return GlibText(g_utf8_casefold(plain.get(), -1)).get();
}

std::string to_utf8(char32_t character) {
    std::string bytes(6, '\0');
    bytes.resize(g_unichar_to_utf8(character, bytes.data()));
    return bytes;
}

char32_t from_windows_1252(char32_t code) {
    constexpr std::u32string_view from_0x80 =
        U"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD\u017D\uFFFD"
        U"\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\uFFFD\u017E\u0178";
    return code >= 0x80 && code < 0xA0 ? from_0x80[code - 0x80] : code;
}

} // namespace wcsap
