#include "wcsap/config/list_reader/line_syntax.h"

#include "wcsap/config/address_syntax.h"

#include <algorithm>

namespace wcsap::list_reader {
namespace {

constexpr auto nowhere = std::string_view::npos;

/// Where the cell ends that opens with a quote at `open`. Nowhere if it does not end as a cell does.
std::size_t closing_quote(std::string_view text, std::size_t open) {
    auto close = text.find('"', open + 1);
    while (close != nowhere && text.substr(close + 1).starts_with('"')) close = text.find('"', close + 2);
    if (close == nowhere) return nowhere;
    const auto next = text.find_first_not_of(' ', close + 1);
    return next == nowhere || contains(",;|\t\n", text.substr(next, 1)) ? close : nowhere;
}

std::size_t end_of_line(std::string_view text, std::size_t from) {
    return std::min(text.find('\n', from), text.size());
}

/// A cell after the first may hold line breaks.
std::size_t end_of_row(std::string_view text) {
    constexpr std::size_t longest_cell = 16'384;
    auto end = end_of_line(text, 0);
    if (!contains(text.substr(0, end), "\"") || is_comment(text.substr(0, end))) return end;
    for (std::size_t i = 1; i < end; ++i) {
        if ((text[i] == '#' || text[i] == ';') && text[i - 1] == ' ') break;
        if (text[i] != '"' || !contains(",;|\t", text.substr(i - 1, 1))) continue;
        if (const auto close = closing_quote(text.substr(0, i + longest_cell), i); close != nowhere) {
            end = end_of_line(text, close);
            i = close;
        }
    }
    return end;
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
    return std::find(words.begin(), words.end(), word) != words.end();
}

/// "419 scam" is a reason.
bool is_deferral(std::string_view code, std::string_view next_word) {
    return is_one_of(code, {"421", "450", "451", "452", "454", "455"}) ||
           (code[0] == '4' && next_word.starts_with("4."));
}

/// A bar may also stand in a mail address.
bool has_bars(std::string_view text) {
    const auto bar = text.find('|');
    return bar != nowhere && (!contains(text, "@") || contains(text, " | ") || looks_like_entry(text.substr(0, bar)) ||
                              all_digits(text.substr(0, bar)) || text.find('|', bar + 1) != nowhere);
}

} // namespace

std::optional<Record> Records::next() {
    while (!rest_.empty()) {
        auto end = end_of_row(rest_);
        const bool is_blank_line = trim(rest_.substr(0, end)).empty();
        if (!is_blank_line && end + 1 < rest_.size() && is_blank(rest_[end + 1]) && !is_comment(rest_.substr(0, end))) {
            const auto following = rest_.substr(end + 1, end_of_line(rest_, end + 1) - end - 1);
            const auto word = trim(following).substr(0, trim(following).find_first_of(" \t"));
            if (word == uppercase(word) && action_in(following) != LineAction::none) end += 1 + following.size();
        }
        const Record record{rest_.substr(0, end), line_ + 1};
        line_ += 1 + static_cast<int>(std::count(record.text.begin(), record.text.end(), '\n'));
        rest_.remove_prefix(std::min(rest_.size(), end + 1));
        if (!is_blank_line) return record;
    }
    return std::nullopt;
}

bool is_comment(std::string_view line) {
    line = trim(line);
    return line.starts_with('#') || line.starts_with(';') || line.starts_with("//");
}

std::string content_of(std::string_view record) {
    const bool quotes_pair_up = std::count(record.begin(), record.end(), '"') % 2 == 0;
    std::string text;
    bool quoted = false;
    for (std::size_t i = 0; i < record.size(); ++i) {
        const char c = record[i];
        const bool begins_word = text.empty() || is_blank(text.back());
        // ann#shop@example.net is an address, and example.net#why a name with a comment.
        const bool ends_entry = c == '#' && !begins_word &&
                                looks_like_entry(std::string_view(text).substr(text.find_last_of(" \t") + 1)) &&
                                !contains(record.substr(i, record.find_first_of(" \t,;", i) - i), "@");
        if (!quoted && (((c == '#' || c == ';') && begins_word) || ends_entry)) {
            i = end_of_line(record, i);
            text += ' ';
            continue;
        }
        quoted = quoted != (c == '"' && quotes_pair_up);
        text += c == '\n' ? ' ' : c;
    }
    return with_ranges_joined(trim(text));
}

Strings words_of(std::string_view text) {
    const bool quotes_pair_up = std::count(text.begin(), text.end(), '"') % 2 == 0;
    const bool bars = has_bars(text);
    Strings words;
    bool quoted = false;
    for (std::size_t start = 0, i = 0; i <= text.size(); ++i) {
        const char c = i < text.size() ? text[i] : ' ';
        quoted = quoted != (c == '"' && quotes_pair_up);
        if (quoted || !(is_blank(c) || c == ',' || c == ';' || (c == '|' && bars))) continue;
        if (const auto word = trim(without_quotes(text.substr(start, i - start))); !word.empty())
            words.emplace_back(word);
        start = i + 1;
    }
    return words;
}

Strings cells_of(std::string_view text, char delimiter) {
    if (delimiter == ' ') return words_of(text);
    Strings cells;
    for (std::size_t start = 0; start <= text.size();) {
        const auto first = text.find_first_not_of(' ', start);
        const auto close = first != nowhere && text[first] == '"' ? closing_quote(text, first) : nowhere;
        const auto end = std::min(text.find(delimiter, close == nowhere ? start : close), text.size());
        const auto cell = trim(text.substr(start, end - start));
        const bool is_quoted = close != nowhere && cell.size() == close + 1 - first;
        cells.push_back(is_quoted ? ireplace(trim(cell.substr(1, cell.size() - 2)), "\"\"", "\"") : std::string(cell));
        std::replace(cells.back().begin(), cells.back().end(), '\n', ' ');
        start = end + 1;
    }
    return cells;
}

std::optional<char> delimiter_of(std::string_view text) {
    std::string candidates;
    for (const char c : text)
        if ((c == '\t' || c == ',' || c == ';' || c == '|') && !contains(candidates, {&c, 1})) candidates += c;
    if (!has_bars(text)) std::erase(candidates, '|');
    std::optional<char> first;
    for (const char candidate : candidates) {
        const auto cells = cells_of(text, candidate);
        if (cells.size() < 2) continue;
        if (std::any_of(cells.begin(), cells.end(), [](const auto& cell) { return looks_like_entry(cell); }))
            return candidate;
        if (!first) first = candidate;
    }
    return first;
}

bool looks_like_entry(Shape shape) {
    return shape == Shape::addresses || shape == Shape::near_address || shape == Shape::name || shape == Shape::mailbox;
}

bool looks_like_entry(std::string_view word) { return looks_like_entry(shape_of(word)); }

bool is_postfix_table(Records records, std::size_t most_lines) {
    std::size_t lines = 0;
    std::size_t with_action = 0;
    for (auto record = records.next(); record && lines < most_lines; record = records.next()) {
        if (is_comment(record->text) || is_blank(record->text.front())) continue;
        ++lines;
        const auto gap = record->text.find_first_of(" \t");
        if (gap == nowhere || record->text.find_first_of(",;") < gap) continue;
        const auto rest = trim(record->text.substr(gap));
        const auto word = rest.substr(0, rest.find_first_of(" \t"));
        // "drop" and "block" in lower case are as likely to be remarks.
        if ((word == uppercase(word) || is_one_of(word, {"ok", "reject", "dunno"})) &&
            action_in(rest) != LineAction::none)
            ++with_action;
    }
    return with_action > 0 && 2 * with_action >= lines;
}

LineAction action_in(std::string_view text) {
    const auto words = tokens(text);
    if (words.empty()) return LineAction::none;
    const auto written = words.front().substr(0, words.front().find_first_of(",;:"));
    const auto word = lowercase(written);
    // "hold until June" and "accept nothing from them" are reasons.
    const bool is_plain = words.size() == 1 || written == uppercase(written);
    const bool is_code = words.size() > 1 && word.size() == 3 && all_digits(word) && !all_digits(words[1]);
    if (is_one_of(word, {"ok", "permit"})) return LineAction::allow;
    if (is_one_of(word, {"reject", "discard"}) || (is_code && word[0] == '5')) return LineAction::refuse;
    if (is_one_of(word, {"defer", "defer_if_permit"}) || (is_code && is_deferral(word, words[1])))
        return LineAction::defer;
    if (is_one_of(word, {"dunno", "defer_if_reject", "warn_if_reject"}) || word.starts_with("permit_") ||
        word.starts_with("reject_") || word.starts_with("check_"))
        return LineAction::neutral;
    if (!is_plain) return LineAction::none;
    if (is_one_of(word, {"allow", "allowed", "accept", "pass", "relay", "trust", "whitelist", "allowlist"}))
        return LineAction::allow;
    if (is_one_of(word, {"block", "deny", "drop", "error", "blacklist", "blocklist"})) return LineAction::refuse;
    if (is_one_of(word, {"hold", "quarantine"})) return LineAction::hold;
    if (is_one_of(written, {"WARN", "INFO", "PREPEND", "FILTER", "REDIRECT", "BCC", "SKIP"}))
        return LineAction::neutral;
    return LineAction::none;
}

} // namespace wcsap::list_reader
