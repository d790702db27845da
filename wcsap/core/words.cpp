#include "wcsap/core/words.h"

#include <algorithm>
#include <charconv>

namespace wcsap {
namespace {

constexpr bool needs_no_escape(char c) { return is_printable(c) && c != '"' && c != '\\'; }
constexpr bool needs_no_quotes(char c) { return needs_no_escape(c) && c != ' '; }
constexpr bool is_unprintable(char c) { return !is_printable(c); }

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

void append_quoted(std::string& line, std::string_view text) {
    if (!text.empty() && span_of<needs_no_quotes>(text) == text.size()) {
        line += text;
        return;
    }
    line += '"';
    for (auto plain = span_of<needs_no_escape>(text); plain < text.size(); plain = span_of<needs_no_escape>(text)) {
        line += text.substr(0, plain);
        text.remove_prefix(plain);
        const auto unprintable = span_of<is_unprintable>(text);
        if (unprintable > 0)
            line += printable_utf8(text.substr(0, unprintable));
        else
            line.append({'\\', text.front()});
        text.remove_prefix(std::max<std::size_t>(unprintable, 1));
    }
    line.append(text) += '"';
}

std::string quote_word(std::string_view text) {
    std::string word;
    append_quoted(word, text);
    return word;
}

void append_word(std::string& line, std::string_view text) { append_quoted(line += ' ', text); }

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
