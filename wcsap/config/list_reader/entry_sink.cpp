#include "wcsap/config/list_reader/entry_sink.h"

#include "wcsap/config/address_syntax.h"
#include "wcsap/config/expression.h"
#include "wcsap/config/list_reader/line_syntax.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::list_reader {
namespace {

bool is_decoration(std::string_view word) {
    return std::none_of(word.begin(), word.end(), [](char c) { return is_alphanumeric(c) || is_high_byte(c); }) &&
           word != "<>";
}

std::string text_from(const Strings& words, std::size_t start) {
    return join({words.begin() + static_cast<std::ptrdiff_t>(start), words.end()}, " ");
}

/// Without what links, SPF records, Sendmail's tables and reports of abuse put before or into an entry.
std::string undressed(std::string_view word) {
    if (contains(word, ":"))
        for (const std::string_view tag : {"mailto:", "ip4:", "ip6:", "ipv6:", "connect:", "from:"})
            if (istarts_with(word, tag) && word.size() > tag.size()) word.remove_prefix(tag.size());
    return contains(word, "[.]") ? ireplace(word, "[.]", ".") : std::string(word);
}

template <class Test> bool matches_everyone(Sought sought, Test matches) {
    const bool of_mailboxes = sought == Sought::sender || sought == Sought::recipient;
    const auto samples = sought == Sought::address ? std::array{"198.18.7.44", "203.0.113.9"}
                         : of_mailboxes            ? std::array{"kim@wharf.example", "j.doe7@quiz.test"}
                                                   : std::array{"wharf.example", "mx7.quiz.test"};
    return std::all_of(samples.begin(), samples.end(), matches);
}

} // namespace

void EntrySink::add(std::string_view word, LineAction action, Names names) {
    const auto entry = undressed(word);
    const auto shape = shape_of(entry);
    if (shape == Shape::wildcards || (entry.starts_with('*') && matches_everyone(sought_, [&](auto sample) {
                                          return wildcard_match(entry, sample);
                                      })))
        return warn(format("{} would match nearly everyone, and is skipped; a pattern needs more letters, and "
                           "a comment begins with #",
                           excerpt(entry)));
    if (shape == Shape::nothing || is_decoration(entry)) return;
    if (entry.starts_with('!'))
        return warn(format("{} is skipped; for an exception, write the entry and then DUNNO", excerpt(entry)));
    if (shape == Shape::addresses && contains(entry, "-") && !parse_addresses(entry))
        return warn(format("{} is not a range from a lower address to a higher one, and is skipped", excerpt(entry)));
    if (shape == Shape::first_parts && action == LineAction::none && sought_ == Sought::address)
        remark(format("{} is read as the network {}; write it so if that is meant", excerpt(entry),
                      networks_in(*parse_addresses(entry)).front().text()));
    has_entries_ = has_entries_ || looks_like_entry(shape) || sought_ == Sought::word || sought_ == Sought::helo;
    action_majority_ += action == LineAction::none ? -1 : 1;
    const bool is_tree = (names == Names::with_all_below || names_ == Names::with_all_below) &&
                         sought_ != Sought::word && sought_ != Sought::address &&
                         (shape == Shape::name || shape == Shape::word) && !entry.starts_with('.') &&
                         entry.find_first_of("*?") == std::string::npos;
    const bool is_top_level = is_tree && shape == Shape::word && !iequals(entry, "unknown");
    add_entry(builder_, sought_, is_top_level ? '.' + entry : entry, line, action);
    if (is_tree && !is_top_level) builder_.add_names_below(entry, line, name_of(action));
}

std::size_t EntrySink::end_of_entries(const Strings& words, std::size_t start) const {
    const auto is_entry = [&](std::size_t i) {
        const auto shape = shape_of(undressed(words[i]));
        if (looks_like_entry(shape) || shape == Shape::wildcards) return true;
        const bool is_action = i > start && words[i] == uppercase(words[i]) && action_in(words[i]) != LineAction::none;
        if (sought_ == Sought::word || is_action) return !is_action;
        if (shape == Shape::first_parts)
            return i == 0 &&
                   (words.size() == 1 || !(is_digit(words[1].front()) || looks_like_entry(undressed(words[1]))));
        // Clients greet with single words too: localhost, ylmf-pc, or a whole line of such.
        return iequals(words[i], "localhost") ||
               (sought_ == Sought::helo && shape == Shape::word &&
                (shape_of(words[start]) == Shape::word || words[i].find_first_of("-_0123456789") != std::string::npos));
    };
    auto end = start;
    while (end < words.size() && is_entry(end)) ++end;
    return end;
}

void EntrySink::add_words(const Strings& words, LineAction action) {
    if (words.empty()) return;
    if (words.size() == 1 && !contains(words.front(), " <")) return add(words.front(), action);
    if (words.size() == 1) return add(std::string_view(words.front()).substr(words.front().rfind('<')), action);
    if (is_decoration(words.front()) && words.front() == words.back())
        return warn(
            format("{} is taken for a heading, and is skipped; a comment begins with #", excerpt(text_from(words, 0))));
    // As in Exim's files: `example.net: text`.
    if (const auto key = std::string_view(words.front()).substr(0, words.front().size() - 1);
        words.front().ends_with(':') && !looks_like_entry(words.front()) && looks_like_entry(key))
        return add(key, action == LineAction::none ? action_after(words, 1) : action);
    auto end = end_of_entries(words, 0);
    if (end == 0) return add_after_prose(words, action);
    if (action == LineAction::none) action = action_after(words, end);
    // A hosts file sends each name that it blocks to one of these.
    const bool is_hosts_line = end > 1 && (words.front() == "0.0.0.0" || words.front() == "127.0.0.1") &&
                               shape_of(words[1]) == Shape::name && sought_ != Sought::address;
    // In `bad.example example.net lookalike`, the reason begins with a name.
    if (end > 1 && end < words.size() && action == LineAction::none && !is_hosts_line && sought_ != Sought::helo &&
        shape_of(words[end]) == Shape::word && shape_of(words[end - 1]) != Shape::addresses &&
        shape_of(words[end - 2]) != Shape::wildcards && (end == 2 || end + 1 < words.size()))
        --end;
    for (std::size_t i = is_hosts_line ? 1 : 0; i < end; ++i) add(words[i], action);
    for (std::size_t i = end; i < words.size() && action == LineAction::none; ++i) pass_over(words[i]);
}

LineAction EntrySink::action_after(const Strings& words, std::size_t end) {
    const auto action = action_in(text_from(words, end));
    if (action != LineAction::none || end == words.size()) return action;
    for (auto i = end; i < words.size(); ++i)
        if ((words[i] == "OK" || words[i] == "(OK)") && !iequals(words[i - 1], "not")) return LineAction::allow;
    if (action_majority_ <= 0) return action;
    // Postfix takes a number for OK, and any other word for a class of restrictions.
    const bool stands_alone = end + 1 == words.size() && action_majority_ > 1;
    if (!stands_alone && (words[end] != uppercase(words[end]) || words[end] == lowercase(words[end]))) return action;
    return decide_nothing(words[end]);
}

LineAction EntrySink::unknown_action(std::string_view text) {
    constexpr std::size_t longest_typo = 6;
    const bool is_typo = text.size() <= longest_typo &&
                         (iequals(text, "0K") || iequals(text, "OKAY") ||
                          (text.starts_with("RE") && contains(text, "J") && !suggest(text, {"REJECT"}).empty()));
    if (is_typo) return decide_nothing(text);
    if (!in_postfix_table || text.empty()) return LineAction::none;
    const auto words = tokens(text);
    const auto word = words.front();
    if (looks_like_entry(word) || is_decoration(word) || contains(text, " OK")) return LineAction::none;
    const bool is_code = words.size() > 1 && word.size() == 3 && all_digits(word);
    if (is_code && word.front() == '4') return LineAction::defer;
    // Several words in lower case are a remark in anyone's file.
    const bool is_action = words.size() == 1 || is_code || (word == uppercase(word) && word != lowercase(word));
    return is_action ? decide_nothing(word) : LineAction::none;
}

LineAction EntrySink::decide_nothing(std::string_view word) {
    warn(format("{} is not an action that wcsap knows, so the line decides nothing; write OK or REJECT, or # before a "
                "comment",
                excerpt(word)));
    return LineAction::neutral;
}

/// `2026-01-02 ENTRY`, `- ENTRY`, `deny ENTRY` and `Ann Smith <ENTRY>` hold an entry. A sentence does not.
void EntrySink::add_after_prose(const Strings& words, LineAction action) {
    const auto first =
        std::find_if(words.begin(), words.end(), [](const auto& word) { return looks_like_entry(undressed(word)); });
    const auto start = static_cast<std::size_t>(first - words.begin());
    Strings prose;
    std::copy_if(words.begin(), first, std::back_inserter(prose),
                 [](const auto& word) { return !is_decoration(word) && !is_digit(word.front()) && word != "•"; });
    if (first == words.end()) {
        const auto text =
            format("{} holds no entry, and is skipped; a comment begins with #", excerpt(text_from(words, 0)));
        return sought_ == Sought::address ? warn(text) : remark(text);
    }
    const auto end = end_of_entries(words, start);
    const bool is_labelled = prose.size() == 1 && !prose.front().ends_with(':') && end == words.size();
    if (!prose.empty() && !is_labelled && !(first->starts_with('<') && end == words.size()))
        return warn(format("{} stands in a sentence, and is not taken for an entry; an entry begins its line, and a "
                           "comment begins with #",
                           excerpt(*first)));
    if (is_labelled && !first->starts_with('<')) {
        const auto said = action_in(prose.front());
        if (said == LineAction::none) add(prose.front(), action);
        if (action == LineAction::none) action = said;
    }
    for (auto word = words.begin(); word != first; ++word)
        if (shape_of(*word) == Shape::first_parts && !word->ends_with('.') && shape_of(*first) == Shape::addresses)
            remark(format("{} is taken for a number or a date; if it is a network, write its length", excerpt(*word)));
    add_words({first, words.end()}, action);
}

bool EntrySink::add_expression(std::string_view text) {
    const auto slashed = Expression::slashed_at(text);
    if (!slashed) return false;
    const auto rest = content_of(text.substr(slashed->written_length));
    auto action = action_in(rest);
    if (action == LineAction::none) action = unknown_action(rest);
    const auto shown = excerpt(text.substr(0, slashed->written_length));
    try {
        if (const Expression expression(slashed->text);
            matches_everyone(sought_, [&](auto sample) { return expression.is_found_in(sample); })) {
            warn(format("{} would match nearly everyone, and is skipped; write a rule for that", shown));
            return true;
        }
    } catch (const BadValue& fault) {
        warn(format("{} is skipped: {}", shown, fault.what()));
        return true;
    }
    has_entries_ = true;
    builder_.add_expression(slashed->text, line, name_of(action));
    builder_.mark_usable(counts_as_listed(action, true), counts_as_listed(action, false));
    return true;
}

void EntrySink::pass_over(std::string_view text) {
    if (has_passed_over_) return;
    const auto shape = shape_of(text);
    if ((!looks_like_entry(shape) && (shape != Shape::word || sought_ != Sought::helo)) ||
        complaint_about(text, shape, sought_))
        return;
    has_passed_over_ = true;
    remark(format("{} is taken for a reason or another column, not for an entry, and so is all such text below; give "
                  "an entry its own line, a comment a #, or a table a header such as entry,reason",
                  excerpt(text)));
}

} // namespace wcsap::list_reader
