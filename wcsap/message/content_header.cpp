#include "wcsap/message/content_header.h"

#include "wcsap/message/encoded_words.h"
#include "wcsap/message/text_decoder.h"
#include "wcsap/message/unicode.h"

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace wcsap::content_header {
namespace {

/// Takes blanks and comments from the start.
void skip_comments(std::string_view& rest) {
    for (int depth = 0; !rest.empty() && (depth > 0 || is_blank(rest.front()) || rest.front() == '(');) {
        depth += rest.front() == '(' ? 1 : rest.front() == ')' ? -1 : 0;
        rest.remove_prefix(rest.front() == '\\' && rest.size() > 1 ? 2 : 1);
    }
}

std::string_view take_until(std::string_view& rest, std::string_view stops) {
    const auto taken = rest.substr(0, rest.find_first_of(stops));
    rest.remove_prefix(taken.size());
    return taken;
}

std::string_view take_token(std::string_view& rest) {
    skip_comments(rest);
    const auto token = take_until(rest, " \t(;=/\",");
    skip_comments(rest);
    return token;
}

bool take_mark(std::string_view& rest, char mark) {
    const bool found = rest.starts_with(mark);
    if (found) rest.remove_prefix(1);
    return found;
}

/// After the opening quote. The closing one may be missing.
std::string take_quoted(std::string_view& rest) {
    std::string text;
    while (!rest.empty() && !take_mark(rest, '"')) {
        if (rest.size() > 1) take_mark(rest, '\\');
        text += rest.front();
        rest.remove_prefix(1);
    }
    return text;
}

struct Value {
    std::string bytes;
    /// The character set, if RFC 2231 gave one.
    std::string label{};
    bool is_quoted = false;

    /// Without quotes, a value is taken up to the semicolon, since senders leave them out. RFC 2045 has comments.
    [[nodiscard]] std::string without_comment() const {
        return is_quoted || !bytes.ends_with(')') ? bytes : std::string(trim(bytes.substr(0, bytes.find('('))));
    }
};

/// RFC 2231: name*, or name*0, name*1* and so on.
class Sections {
public:
    /// `suffix` is what follows the name and its first star.
    void add(std::string_view suffix, const Value& value) {
        const bool is_escaped = suffix.empty() || suffix.ends_with('*');
        const auto number = suffix.empty() ? 0 : parse_integer(suffix.substr(0, suffix.find('*')));
        if (number) sections_.emplace(*number, Section{value.bytes, is_escaped});
    }
    [[nodiscard]] bool is_empty() const { return sections_.empty(); }

    [[nodiscard]] Value joined() const {
        Value whole{.bytes = "", .is_quoted = true};
        for (const auto& [number, section] : sections_) {
            std::string_view text = section.text;
            const auto language_end = text.find('\'', text.find('\'') + 1);
            if (section.is_escaped && number == sections_.begin()->first && language_end != std::string_view::npos) {
                whole.label = text.substr(0, text.find('\''));
                text.remove_prefix(language_end + 1);
            }
            whole.bytes += section.is_escaped ? decode_hex_escapes(text, '%') : std::string(text);
        }
        return whole;
    }

private:
    struct Section {
        std::string text;
        bool is_escaped;
    };
    std::map<std::int64_t, Section> sections_;
};

/// Those of RFC 2231 come first: a sender that gives both forms means the plain one for old programs.
std::vector<Value> values_of(std::string_view rest, std::string_view name) {
    std::vector<Value> values;
    std::vector<Value> extended;
    Sections numbered;
    while (!rest.empty()) {
        const auto key = take_token(rest);
        if (!take_mark(rest, '=')) {
            if (key.empty() && !rest.empty()) rest.remove_prefix(1);
            continue;
        }
        skip_comments(rest);
        const bool is_quoted = take_mark(rest, '"');
        const Value value{is_quoted ? take_quoted(rest) : std::string(trim(take_until(rest, ";"))), "", is_quoted};
        if (!istarts_with(key, name)) continue;
        if (const auto suffix = key.substr(name.size()); suffix.empty()) {
            values.push_back(value);
        } else if (suffix == "*") {
            Sections single;
            single.add("", value);
            extended.push_back(single.joined());
        } else if (suffix.starts_with('*')) {
            numbered.add(suffix.substr(1), value);
        }
    }
    if (!numbered.is_empty()) extended.push_back(numbered.joined());
    values.insert(values.begin(), extended.begin(), extended.end());
    return values;
}

} // namespace

std::string keyword(std::string_view value) {
    std::string word(take_token(value));
    if (take_mark(value, '/')) word.append("/").append(take_token(value));
    return lowercase(word);
}

std::string parameter(std::string_view value, std::string_view name) {
    const auto values = values_of(value, name);
    return values.empty() ? "" : values.front().without_comment();
}

Strings readings(std::string_view value, std::string_view name) {
    Strings texts;
    const auto add = [&](const std::string& bytes, const std::string& label) {
        // Encoded words are not allowed here (RFC 2047 5), but most programs write and read them.
        const auto text = decode_header_text(label.empty() ? bytes : valid_utf8(decode_labelled(bytes, label)));
        texts.push_back(valid_utf8(text));
        const auto whole = label.empty() ? text : decode_labelled(bytes, label);
        if (const auto nul = whole.find('\0'); nul != std::string::npos)
            texts.push_back(valid_utf8(whole.substr(0, nul)));
    };
    for (const auto& found : values_of(value, name)) {
        add(found.bytes, found.label);
        if (const auto shorter = found.without_comment(); shorter != found.bytes) add(shorter, found.label);
    }
    return texts;
}

} // namespace wcsap::content_header
