#include "wcsap/config/list_entry.h"

#include "wcsap/config/address_syntax.h"
#include "wcsap/config/list_rows.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

constexpr auto line_action_names = enum_names<LineAction>("", "allow", "refuse", "defer", "hold", "neutral");

constexpr bool is_wildcard(char c) { return c == '*' || c == '?'; }
constexpr bool is_sign(char c) { return !is_alphanumeric(c) && !is_high_byte(c); }
constexpr bool is_name_byte(char c) { return !is_sign(c) || is_wildcard(c) || c == '-' || c == '_' || c == '.'; }
constexpr bool is_v4_pattern_byte(char c) { return is_digit(c) || is_wildcard(c) || c == '.'; }

template <auto passes> bool consists_of(std::string_view text) { return span_of<passes>(text) == text.size(); }

Shape shape_of_digits(std::string_view text) {
    if (contains(text, ":")) {
        if (contains(text, "::") || std::count(text.begin(), text.end(), ':') >= 7) return Shape::addresses;
        return parse_addresses(text) ? Shape::first_parts : Shape::other;
    }
    if (std::count(text.begin(), text.end(), '.') >= 3) return Shape::addresses;
    if (!parse_addresses(text)) return Shape::other;
    const auto parts = tokens(text, ".");
    const bool could_be_date = parts.size() == 3 && parse_integer(parts[0]) <= 31 && parse_integer(parts[1]) <= 31;
    return contains(text, "/") || (parts.size() == 3 && !could_be_date) ? Shape::addresses : Shape::first_parts;
}

bool is_near_address(std::string_view text) {
    if (contains(text, "::")) return true;
    if (std::count(text.begin(), text.end(), '.') != 3) return false;
    const auto labels = split(text, '.');
    return std::count_if(labels.begin(), labels.end(), all_digits) == 3;
}

Shape shape_of_name(std::string_view text) {
    if (!consists_of<is_name_byte>(text) || contains(text, "..")) return Shape::other;
    if (contains(text, "*")) return Shape::name;
    if (text.ends_with('.')) text.remove_suffix(1);
    const auto dot = text.rfind('.');
    if (dot == std::string_view::npos)
        return std::any_of(text.begin(), text.end(), [](char c) { return is_letter(c) || is_high_byte(c); }) &&
                       !is_digit(text.front())
                   ? Shape::word
                   : Shape::other;
    return text.size() - dot > 2 && !is_digit(text[dot + 1]) ? Shape::name : Shape::other;
}

bool is_for_mailboxes(Sought sought) { return sought == Sought::sender || sought == Sought::recipient; }

std::string_view description_of(Sought sought) {
    if (is_for_mailboxes(sought)) return "a mail address";
    if (sought == Sought::address) return "an IP address";
    if (sought == Sought::word) return "a single word";
    if (sought == Sought::client) return "a client's address or name";
    return sought == Sought::helo || sought == Sought::host ? "a host name" : "a domain";
}

ListNote misfit(std::string_view entry, std::string_view what, Sought sought, std::string_view field) {
    return {sought == Sought::address ? ListNote::Level::warning : ListNote::Level::remark, 0,
            format("{} is {}, so it never matches {}; compare it with {}", excerpt(entry), what, description_of(sought),
                   field),
            true};
}

std::optional<ListNote> complaint_about_mailbox(std::string_view entry, Sought sought) {
    const bool of_recipient = sought == Sought::recipient || sought == Sought::recipient_domain;
    if (sought == Sought::address || (entry != "<>" && !is_for_mailboxes(sought) && !entry.starts_with('@')))
        return misfit(entry, "a mail address", sought,
                      sought == Sought::word ? "%RCPT% for a recipient, or %FROM% for a sender"
                      : of_recipient         ? "%RCPT%"
                                             : "%FROM%");
    const auto domain = entry.substr(entry.rfind('@') + 1);
    if (entry == "<>" || shape_of(domain) != Shape::word || iequals(domain, "localhost")) return std::nullopt;
    return ListNote{ListNote::Level::remark, 0,
                    format("the domain of {} has no dot; is it cut short?", excerpt(entry))};
}

/// ann.lee and sales.de are users, so only the plainest endings count.
std::optional<ListNote> complaint_about_user(std::string_view entry, Shape shape) {
    if (shape != Shape::name) return std::nullopt;
    for (const std::string_view ending : {".com", ".org", ".net", ".edu", ".gov", ".co.uk", ".example"})
        if (entry.size() > ending.size() && iequals(entry.substr(entry.size() - ending.size()), ending))
            return ListNote{ListNote::Level::remark, 0,
                            format("{} looks like a domain, but is compared with a single word; compare it with "
                                   "%RCPTDOMAIN% or %FROMDOMAIN%",
                                   excerpt(entry)),
                            true};
    return std::nullopt;
}

std::optional<ListNote> complaint_about_word(std::string_view entry, Sought sought) {
    if (sought == Sought::helo || iequals(entry, "localhost") ||
        (sought == Sought::recipient && iequals(entry, "postmaster")))
        return std::nullopt;
    const auto word = printable(entry, 80);
    const auto other_meaning = is_for_mailboxes(sought)                              ? word + "@ for that user anywhere"
                               : sought == Sought::host && iequals(entry, "unknown") ? "%HDN% = unknown for no name"
                                                                                     : "# before a comment";
    return ListNote{ListNote::Level::remark, 0,
                    format("{} has no dot and matches only that very name; write .{} for all names below it, or {}",
                           excerpt(entry), word, other_meaning),
                    true};
}

} // namespace

Shape shape_of(std::string_view text) {
    if (text.empty()) return Shape::nothing;
    if (list_rows::is_meant_as_network(text)) return shape_of_digits(text);
    if (text == "<>") return Shape::mailbox;
    if (text.size() > 2 && text.starts_with('<') && text.ends_with('>')) text = text.substr(1, text.size() - 2);
    const bool is_pattern = std::any_of(text.begin(), text.end(), is_wildcard);
    if (consists_of<is_sign>(text)) return is_pattern ? Shape::wildcards : Shape::other;
    if (const auto at = text.rfind('@'); at != std::string_view::npos) {
        const auto domain = text.substr(at + 1);
        const bool is_bracketed = text.starts_with('(') || text.starts_with('<');
        return !is_bracketed && (consists_of<is_name_byte>(domain) || IpAddress::parse_literal(domain)) ? Shape::mailbox
                                                                                                        : Shape::other;
    }
    if (text.starts_with('[') && parse_addresses(text)) return Shape::addresses;
    if (is_pattern && (consists_of<is_v4_pattern_byte>(text) ||
                       list_rows::is_meant_as_network(ireplace(ireplace(text, "*", ""), "?", ""))))
        return Shape::addresses;
    const auto shape = shape_of_name(text);
    return shape != Shape::name && is_near_address(text) ? Shape::near_address : shape;
}

std::string_view name_of(LineAction action) { return line_action_names.of(action); }

LineAction line_action_named(std::string_view value) {
    return line_action_names.find(value).value_or(LineAction::none);
}

bool counts_as_listed(LineAction action, bool list_favours) {
    return action == LineAction::none ||
           (action != LineAction::neutral && list_favours == (action == LineAction::allow));
}

std::string entry_as_meant(std::string_view text, Sought sought) {
    if (sought == Sought::address || !contains(text, "@")) return std::string(text);
    if (sought == Sought::word) {
        if (text.ends_with("@*")) text.remove_suffix(1);
        return std::string(text.size() > 1 && text.ends_with('@') ? text.substr(0, text.size() - 1) : text);
    }
    if (!is_for_mailboxes(sought) && sought != Sought::anything && text.starts_with("*@")) text.remove_prefix(1);
    if (text.starts_with("@.")) return std::string(text.substr(1));
    if (std::none_of(text.begin(), text.end(), is_wildcard)) return std::string(text);
    if (text.starts_with('@')) return is_for_mailboxes(sought) ? format("*{}", text) : std::string(text.substr(1));
    return format("{}{}", text, text.ends_with('@') ? "*" : "");
}

std::optional<ListNote> complaint_about(std::string_view entry, Shape shape, Sought sought) {
    if (sought == Sought::anything || shape == Shape::nothing || shape == Shape::wildcards) return std::nullopt;
    if (sought != Sought::word && (entry.starts_with(".*") || contains(entry, "\\.")))
        return ListNote{ListNote::Level::warning, 0,
                        format("{} looks like a regular expression; here the wildcards are * and ?, and an "
                               "expression goes between slashes in a file, or after matches in a rule",
                               excerpt(entry))};
    if (shape == Shape::mailbox) return complaint_about_mailbox(entry, sought);
    if (sought == Sought::word) return complaint_about_user(entry, shape);
    if (shape == Shape::addresses || shape == Shape::first_parts) {
        if (sought == Sought::address || sought == Sought::helo || sought == Sought::client || entry.starts_with('['))
            return std::nullopt;
        return misfit(entry, "an IP address or network", sought, "%IP%");
    }
    if (sought == Sought::address) {
        if (shape == Shape::name) return misfit(entry, "a name", sought, "%HDN%");
        return ListNote{ListNote::Level::warning, 0,
                        format("{} is not an IP address, a network or a range, and never matches; write it as "
                               "192.0.2.1, 192.0.2.0/24 or 192.0.2.1-192.0.2.50",
                               excerpt(entry))};
    }
    if (shape == Shape::word) return complaint_about_word(entry, sought);
    if (shape == Shape::name || (sought == Sought::helo && !contains(entry, "/"))) return std::nullopt;
    return ListNote{ListNote::Level::warning, 0,
                    format("{} is not {}, and never matches; write it as {}example.net", excerpt(entry),
                           description_of(sought), is_for_mailboxes(sought) ? "ann@example.net or " : "")};
}

void add_entry(ListBuilder& builder, Sought sought, std::string_view text, int line, LineAction action) {
    const auto entry = entry_as_meant(text, sought);
    const auto shape = shape_of(entry);
    auto complaint = complaint_about(entry, shape, sought);
    const bool is_addresses = shape == Shape::addresses || shape == Shape::first_parts;
    // A stray "." or "@" would stand for the null sender.
    const bool is_storable =
        entry != "." && entry != "@" &&
        (is_addresses || shape == Shape::mailbox || !(contains(entry, "/") || list_rows::is_meant_as_network(entry)));
    if (is_storable)
        builder.add(entry, line, name_of(action));
    else if (!complaint)
        complaint =
            ListNote{ListNote::Level::warning, 0, format("{} cannot be an entry, and is skipped", excerpt(entry))};
    if (complaint) {
        complaint->line = line;
        builder.note(std::move(*complaint));
    } else {
        builder.mark_usable(counts_as_listed(action, true), counts_as_listed(action, false));
    }
    if (const auto doubt = is_addresses ? doubt_about_size(entry) : std::nullopt)
        builder.note({doubt->looks_mistyped ? ListNote::Level::warning : ListNote::Level::remark, line, doubt->text});
}

} // namespace wcsap
