#include "wcsap/core/words.h"

#include <algorithm>
#include <charconv>

namespace wcsap {
namespace {

bool is_plain(char c) { return is_printable(c) && c != ' ' && c != '"' && c != '\\'; }

/// Reads from after an opening quote to after the closing one.
bool read_quoted(std::string_view& rest, std::string& word) {
    for (;;) {
        const auto special = std::find_if(rest.begin(), rest.end(), [](char c) { return c == '"' || c == '\\'; });
        word.append(rest.begin(), special);
        rest = {special, rest.end()};
        if (rest.starts_with('"')) {
            rest.remove_prefix(1);
            return true;
        }
        unsigned char byte = 0;
        if (rest.starts_with("\\\"") || rest.starts_with("\\\\")) {
            word += rest[1];
            rest.remove_prefix(2);
        } else if (rest.size() >= 4 && rest[1] == 'x' &&
                   std::from_chars(&rest[2], rest.data() + 4, byte, 16).ptr == rest.data() + 4) {
            word += static_cast<char>(byte);
            rest.remove_prefix(4);
        } else {
            return false;
        }
    }
}

} // namespace

std::string quote_word(std::string_view text) {
    if (!text.empty() && std::all_of(text.begin(), text.end(), is_plain)) return std::string(text);
    std::string quoted = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') quoted += '\\';
        quoted += c;
    }
    quoted += '"';
    return std::all_of(text.begin(), text.end(), is_printable) ? quoted : printable_utf8(quoted);
}

void append_word(std::string& line, std::string_view text) { line.append(" ").append(quote_word(text)); }

std::optional<Strings> parse_words(std::string_view line) {
    Strings words;
    words.reserve(8);
    for (line = trim(line); !line.empty(); line = trim(line)) {
        auto& word = words.emplace_back();
        while (!line.empty() && line.front() != ' ') {
            const auto end = std::find_if(line.begin(), line.end(), [](char c) { return c == ' ' || c == '"'; });
            word.append(line.begin(), end);
            line = {end, line.end()};
            if (!line.starts_with('"')) break;
            line.remove_prefix(1);
            if (!read_quoted(line, word)) return std::nullopt;
        }
    }
    return words;
}

} // namespace wcsap
