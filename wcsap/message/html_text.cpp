#include "wcsap/message/html_text.h"

#include "wcsap/core/text.h"
#include "wcsap/message/html_entities.h"
#include "wcsap/message/unicode.h"

#include <charconv>
#include <glib.h>

namespace wcsap {
namespace {

constexpr std::size_t max_name_length = 12;

std::optional<std::string> decode_entity(std::string_view name, bool has_semicolon) {
    if (name == "shy") return "";
    if (name == "nbsp") return " ";
    // As in browsers, only Latin-1 can do without the semicolon, so that "?a=1&lang=en" stays as it is.
    if (const auto known = html_entity(name); known && (has_semicolon || *known <= 0xFF)) return to_utf8(*known);
    if (!name.starts_with('#')) return std::nullopt;
    const bool hexadecimal = istarts_with(name, "#x");
    name.remove_prefix(hexadecimal ? 2 : 1);
    gunichar character = 0;
    std::from_chars(name.data(), name.data() + name.size(), character, hexadecimal ? 16 : 10);
    if (character == 0 || g_unichar_validate(character) == 0) return std::nullopt;
    return to_utf8(from_windows_1252(character));
}

} // namespace

std::string HtmlText::take(std::string_view html) {
    std::string text;
    for (const char c : html) {
        if (state_ == State::entity) {
            if ((is_alphanumeric(c) || c == '#') && name_.size() < max_name_length) {
                name_ += c;
                continue;
            }
            end_entity(c, text);
            if (c == ';') continue;
        }
        if (state_ == State::tag && name_.empty() && !is_letter(c) && c != '/' && c != '!' && c != '?') {
            state_ = State::text; // As in "a < b".
            put('<', text);
        }
        if (state_ == State::tag) {
            if (c == '>')
                end_tag(text);
            else if (name_.size() < max_name_length)
                name_ += to_lower(c);
        } else if (c == '<' || c == '&') {
            state_ = c == '<' ? State::tag : State::entity;
            name_.clear();
        } else {
            put(c == '\n' || c == '\r' || c == '\t' ? ' ' : c, text);
        }
    }
    return text;
}

void HtmlText::put(char c, std::string& text) {
    if (!hidden_by_.empty() || (last_ == '\n' && (c == ' ' || c == '\n')) || (c == ' ' && last_ == ' ')) return;
    text += last_ = c;
}

void HtmlText::end_tag(std::string& text) {
    state_ = State::text;
    const auto words = tokens(name_, " \t\r\n/");
    const std::string element(words.empty() ? "" : words.front());
    const bool closes = name_.starts_with('/');
    if (closes && element == hidden_by_) hidden_by_.clear();
    if (!closes && hidden_by_.empty() && (element == "style" || element == "script")) hidden_by_ = element;
    if (contains(" p br div tr li hr h1 h2 h3 h4 h5 h6 table title blockquote ", ' ' + element + ' ')) put('\n', text);
    if (element == "td" || element == "th") put(' ', text);
}

void HtmlText::end_entity(char last, std::string& text) {
    state_ = State::text;
    for (const char c : decode_entity(name_, last == ';').value_or('&' + name_ + (last == ';' ? ";" : "")))
        put(c, text);
}

} // namespace wcsap
