#include "filters/access/access_entry.h"

#include "wcsap/config/address_syntax.h"
#include "wcsap/config/list_reader/line_syntax.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/mailbox.h"

#include <algorithm>

namespace wcsap {
namespace {

using Subject = AccessEntry::Subject;
using Effect = AccessEntry::Effect;

constexpr auto subject_names = enum_names<Subject>("client", "sender", "recipient");
constexpr auto effect_names = enum_names<Effect>("allow", "block", "quarantine", "tag", "filt", "pass", "nak");

/// Splits at blanks outside quotes, as in "first last"@example.net.
Strings split_words(std::string_view line) {
    Strings words;
    const auto joined = contains(line, "\"") ? std::string(line) : with_ranges_joined(line);
    for (const auto word : tokens(joined)) {
        if (!words.empty() && std::count(words.back().begin(), words.back().end(), '"') == 1)
            words.back().append(" ").append(word);
        else
            words.emplace_back(word);
    }
    return words;
}

std::string checked_pattern(std::string_view written, Subject subject) {
    if (std::any_of(written.begin(), written.end(), [](char c) { return !is_printable(c) && !is_high_byte(c); }))
        throw BadValue("an entry holds a control character");
    if (subject == Subject::sender && written == "<>") return "<>";
    const auto pattern =
        canonical_entry(entry_as_meant(written, subject == Subject::client ? Sought::address : Sought::sender));
    // That user at any domain.
    if (subject != Subject::client && pattern.size() > 1 && pattern.find('@') == pattern.size() - 1 &&
        !contains(pattern, " "))
        return pattern;
    const bool is_address = contains(pattern, "@");
    const auto domain = std::string_view(pattern).substr(is_address                 ? pattern.rfind('@') + 1
                                                         : pattern.starts_with('.') ? 1
                                                                                    : 0);
    const bool is_network = subject == Subject::client && parse_addresses(pattern);
    const bool is_name = domain.find_first_of("*?") != std::string_view::npos ||
                         (parse_domain(domain) && !all_digits(domain.substr(domain.rfind('.') + 1)));
    if (subject == Subject::client && (is_address || (!is_network && !is_name)))
        throw BadValue(format("{} is not an IP address, a network, a range or a host name", excerpt(written)));
    if (subject != Subject::client && !is_name && !(is_address && IpAddress::parse_literal(domain)))
        throw BadValue(format("{} is not a mail address or a domain", excerpt(written)));
    return pattern.starts_with('@') || !is_address ? pattern : Mailbox::from_unquoted(pattern).wire();
}

std::optional<AccessEntry> parse_recipient_policy(std::string_view line) {
    const auto equals = line.rfind('=');
    if (equals == std::string_view::npos || contains(line.substr(equals), "@")) return std::nullopt;
    const auto word = lowercase(trim(line.substr(equals + 1)));
    const auto effect = effect_names.find(word);
    if (!effect || *effect < Effect::filt)
        throw BadValue(
            format("expected =filt, =pass or =nak, not {}{}", excerpt(word), suggest(word, {"filt", "pass", "nak"})));
    const auto words = split_words(line.substr(0, equals));
    if (words.size() != 1) throw BadValue("expected one address or @domain before the =");
    return AccessEntry{Subject::recipient, *effect, checked_pattern(words.front(), Subject::recipient)};
}

/// Takes `if spf` out of the words, also where it is spelled out as in a rule.
bool take_spf_condition(Strings& words) {
    const auto is = [](std::string_view wanted) {
        return [wanted](const auto& word) { return iequals(word, wanted); };
    };
    const auto start =
        std::find_if(words.begin() + std::min<std::ptrdiff_t>(3, std::ssize(words)), words.end(), is("if"));
    if (start == words.end()) return false;
    const auto end = std::find_if(start, words.end(), is("for"));
    const auto written = join({start + 1, end}, " ");
    auto condition = lowercase(written);
    std::erase_if(condition, [](char c) { return !is_letter(c) && contains(" %=-", {&c, 1}); });
    if (condition != "spf" && condition != "spfpass" && condition != "spfpasses")
        throw BadValue(format(R"(the only condition is "if spf", not {})", excerpt("if " + written)));
    words.erase(start, end);
    return true;
}

/// One recipient, or `@domain` for all of a domain's.
std::string checked_owner(std::string_view written) {
    if (const auto domain = parse_domain(written.substr(written.starts_with("*@")  ? 2
                                                        : written.starts_with('@') ? 1
                                                                                   : 0));
        domain && contains(*domain, "."))
        return '@' + *domain;
    auto owner = lowercase(Mailbox::parse(written).wire());
    if (owner.empty()) throw BadValue("expected a recipient's address, or @domain, after \"for\"");
    return owner;
}

void note_doubts(const AccessEntry& entry, int number, ListBuilder& builder) {
    using Level = ListNote::Level;
    const auto shape = shape_of(entry.pattern);
    const auto shown = printable(entry.pattern, 80);
    if (shape == Shape::wildcards && entry.owner.empty() && entry.effect != Effect::filt)
        builder.note(
            {Level::remark, number,
             format(
                 "{} matches every {} that has no line of its own; a narrower pattern has letters, as in *.example.net",
                 shown, name_of(entry.subject))});
    if (shape == Shape::wildcards && entry.owner.starts_with('@') && entry.effect != Effect::allow)
        builder.note({Level::remark, number,
                      format("{} matches every {} that has no line of its own, for all recipients at {}; a narrower "
                             "pattern has letters, as in *.example.net",
                             shown, name_of(entry.subject), printable(entry.owner.substr(1), 80))});
    if (const auto complaint =
            shape == Shape::near_address ? complaint_about(entry.pattern, shape, Sought::address) : std::nullopt)
        builder.note({complaint->level, number, complaint->text});
    if (shape == Shape::word && entry.pattern != "localhost" && entry.pattern != "postmaster")
        builder.note({Level::remark, number,
                      format("{0} matches only that very name; write {1}.{0} for all names below it", shown,
                             entry.subject == Subject::client ? "" : shown + "@ for that user anywhere, or ")});
    if (shape == Shape::first_parts)
        builder.note({Level::remark, number,
                      format("{} is read as the network {}; write it so if that is meant", shown,
                             networks_in(*parse_addresses(entry.pattern)).front().text())});
    if (const auto doubt = shape == Shape::addresses ? doubt_about_size(entry.pattern) : std::nullopt)
        builder.note({doubt->looks_mistyped ? Level::warning : Level::remark, number, doubt->text});
    if (contains(entry.owner, "*") || contains(entry.owner, "?"))
        builder.note({Level::remark, number, "there are no wildcards after \"for\"; write one address, or @domain"});
}

void read_line(std::string_view line, int number, ListBuilder& builder) {
    const auto entry = AccessEntry::parse(line);
    note_doubts(entry, number, builder);
    builder.mark_usable(entry.effect == Effect::filt || entry.effect == Effect::pass, false);
    builder.add(entry.pattern, number, name_of(entry.effect),
                AccessEntry::scope_of(entry.subject, entry.owner, entry.needs_spf));
}

} // namespace

const List::Format AccessEntry::format{"access", read_line};

std::string_view name_of(Subject subject) { return subject_names.of(subject); }

std::string_view name_of(Effect effect) { return effect_names.of(effect); }

std::optional<Effect> parse_effect(std::string_view name) { return effect_names.find(name); }

AccessEntry AccessEntry::parse(std::string_view line) {
    auto words = split_words(line);
    const bool needs_spf = take_spf_condition(words);
    if (auto policy = needs_spf ? std::nullopt : parse_recipient_policy(line)) return std::move(*policy);
    if (words.size() > 1 && list_reader::looks_like_entry(words[0]) &&
        list_reader::action_in(join({words.begin() + 1, words.end()}, " ")) != LineAction::none)
        throw BadValue("a Postfix table does not say whether it lists clients or senders; name it in a rule, such as "
                       "Reject if %FROM% in file NAME");
    if (words.size() != 3 && (words.size() != 5 || !iequals(words[3], "for")))
        throw BadValue(
            R"(expected "allow|block|quarantine|tag client|sender ENTRY [for RECIPIENT]" or "RECIPIENT =filt|=pass|=nak")");
    const auto effect = iequals(words[0], "trust") ? Effect::allow : effect_names.find(lowercase(words[0]));
    if (!effect || *effect >= Effect::filt)
        throw BadValue(wcsap::format("expected allow, block, quarantine or tag, not {}{}", excerpt(words[0]),
                                     suggest(words[0], {"allow", "block", "quarantine", "tag"})));
    const auto subject = subject_names.find(lowercase(words[1]));
    if (!subject || *subject == Subject::recipient)
        throw BadValue(wcsap::format("expected client or sender, not {}{}", excerpt(words[1]),
                                     suggest(words[1], {"client", "sender"})));
    if (needs_spf && (*effect != Effect::allow || *subject != Subject::sender))
        throw BadValue(R"("if spf" goes only with "allow sender")");
    AccessEntry entry{*subject, *effect, checked_pattern(words[2], *subject), "", needs_spf};
    if (words.size() == 5) entry.owner = checked_owner(words[4]);
    return entry;
}

std::string AccessEntry::text() const {
    // In brackets where it would otherwise begin a comment.
    const auto written = [](const std::string& word) {
        return word.starts_with('#') || word.starts_with(';') ? '<' + word + '>' : word;
    };
    if (subject == Subject::recipient) return wcsap::format("{} ={}", written(pattern), name_of(effect));
    return wcsap::format("{} {} {}{}{}", name_of(effect), name_of(subject), written(pattern),
                         needs_spf ? " if spf" : "", owner.empty() ? "" : " for " + written(owner));
}

std::string AccessEntry::scope_of(Subject subject, std::string_view owner, bool needs_spf) {
    return wcsap::format("{}{} {}", needs_spf ? "spf-" : "", name_of(subject), owner);
}

} // namespace wcsap
