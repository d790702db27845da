#include "wcsap/message/unicode.h"

#include "wcsap/config/text_file.h"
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

std::string quoted_name(std::string_view name) {
    constexpr std::size_t longest = 100;
    if (!is_utf8(name) || is_ascii(name)) return excerpt(name);
    return '"' + printable_utf8(valid_utf8(name, longest)) + (name.size() > longest ? "...\"" : "\"");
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
    if (code < 0x80 || code >= 0xA0) return code;
    const char32_t character = windows_1252_character(static_cast<unsigned char>(code));
    return character == code ? U'\uFFFD' : character;
}

} // namespace wcsap
