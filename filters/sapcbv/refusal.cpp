#include "filters/sapcbv/refusal.h"

#include "filters/sapcbv/wording.h"

#include <algorithm>
#include <utility>

namespace wcsap {
namespace {

using Terms = std::vector<Term>;

/// How firmly a reply's words deny the mailbox.
enum class Denial { none, doubtful, vague, plain };

/// How much room a status leaves for a denial of the mailbox, from least to most (RFC 3463 3).
enum class Room { none, for_plain_words, for_any_words, says_so };

Room room_in_status(std::string_view status) {
    const auto is = [&](std::initializer_list<std::string_view> statuses) {
        return std::ranges::find(statuses, status) != statuses.end();
    };
    if (is({"5.1.1", "5.1.6"})) return Room::says_so;
    // Sendmail and Outlook.com use 5.3.0 and 5.5.0 for unknown users.
    if (is({"5.0.0", "5.1.0", "5.1.10", "5.2.0", "5.2.1", "5.3.0", "5.5.0"})) return Room::for_any_words;
    // The sender's address, our login, and the checks of RFC 7372.
    if (is({"5.1.7", "5.1.8", "5.7.8"}) || (status.starts_with("5.7.2") && status.size() == 6)) return Room::none;
    return status.starts_with("5.1.") || status.starts_with("5.7.") || status == "5.4.1" ? Room::for_plain_words
                                                                                         : Room::none;
}

/// Wherever they stand: qmail puts its own last, as "(#5.1.1)".
std::vector<std::string_view> statuses_in(const SmtpReply& reply) {
    std::vector<std::string_view> statuses;
    for (const auto& line : reply.lines)
        for (const auto word : tokens(line, " \t-#()[]:;,"))
            if (is_enhanced_status(word)) statuses.push_back(word);
    return statuses;
}

/// The least that the code or any status leaves.
Room room_in(int code, const std::vector<std::string_view>& statuses) {
    // RFC 5321 4.2.3, RFC 4954 6, RFC 7504: out of sequence, about a login, or no mail server at all.
    if (code == 503 || code / 10 == 53 || code == 521 || code == 556) return Room::none;
    auto room = statuses.empty() ? Room::for_any_words : Room::says_so;
    for (const auto status : statuses) room = std::min(room, room_in_status(status));
    return code < 550 || code == 552 ? std::min(room, Room::for_plain_words) : room;
}

bool has(const Terms& terms, Meaning meaning) {
    return std::ranges::find(terms, meaning, &Term::meaning) != terms.end();
}

bool is_subject(Meaning meaning) { return meaning == Meaning::mailbox || meaning == Meaning::asked; }

Denial denial_by(Meaning first, Meaning second) {
    if (first == Meaning::no_such) return is_subject(second) ? Denial::plain : Denial::none;
    if (is_subject(second)) std::swap(first, second);
    if (is_subject(first) && (second == Meaning::gone || second == Meaning::closed)) return Denial::plain;
    return first == Meaning::mailbox && second == Meaning::unusable ? Denial::vague : Denial::none;
}

/// Whether the clause goes on to a word that we do not know, as in "disabled for such and such mail".
bool is_qualified(Terms::const_iterator next, Terms::const_iterator end) {
    const auto clause_end = std::find_if_not(next, end, [](const auto& term) { return term.runs_on; });
    return std::ranges::find(next, clause_end, Meaning::unknown, &Term::meaning) != clause_end;
}

/// The denial must stand next to the mailbox, since a reply can deny many other things.
Denial denial_in(const Terms& terms) {
    if (has(terms, Meaning::no_mailbox)) return Denial::plain;
    auto firmest = Denial::none;
    auto before = Meaning::unknown;
    for (auto term = terms.begin(); term != terms.end(); ++term) {
        // In "user <ann@example.net> is invalid", the address adds nothing.
        if (term->meaning == Meaning::filler || (term->meaning == Meaning::asked && before == Meaning::mailbox))
            continue;
        auto denial = denial_by(std::exchange(before, term->meaning), term->meaning);
        // It may be about the next word, as in "recipient: unknown reason" and "no such user group".
        const auto next = term + 1;
        if ((next != terms.end() && next->runs_on && next->meaning == Meaning::unknown) ||
            (term->meaning == Meaning::closed && is_qualified(next, terms.end())))
            denial = std::min(denial, Denial::doubtful);
        firmest = std::max(firmest, denial);
    }
    return firmest;
}

/// Postfix adds the site's footer to every refusal, and that often quotes the client's address.
void drop_footer_mentions(Terms& terms) {
    const auto says = [&](std::string_view text) {
        return std::ranges::any_of(terms, [&](const auto& term) { return term.line == 0 && term.text == text; });
    };
    if (says("recipient address rejected") && says("user") && says("unknown"))
        std::erase_if(terms, [](const auto& term) { return term.line > 0 && term.meaning == Meaning::client; });
}

/// OpenSMTPD refuses with this line, whatever the cause. Older versions leave the address out.
bool is_one_text_for_all(const SmtpReply& reply) {
    const auto line = trim(reply.lines.back());
    return line == "550 Invalid recipient" || (istarts_with(line, "550 Invalid recipient: <") && line.ends_with('>'));
}

/// Words that we do not know may give another cause. The weaker the denial, the fewer of them may come with it.
bool is_firm(Denial denial, Room room, const Terms& terms) {
    const auto unknown_words = std::ranges::count(terms, Meaning::unknown, &Term::meaning);
    if (denial == Denial::plain) return true;
    return unknown_words <= (room == Room::says_so && denial != Denial::none ? 2 : 0);
}

} // namespace

RefusalCause classify_refusal(const SmtpReply& reply, const Mailbox& asked, const Mailbox& probe_sender,
                              std::string_view own_name) {
    const auto statuses = statuses_in(reply);
    const auto has_status = [&](std::string_view pattern) {
        return std::ranges::any_of(statuses, [&](auto status) { return wildcard_match(pattern, status); });
    };
    if (!reply.permanent() || has_status("4.*") || has_status("5.2.2")) return RefusalCause::not_proof;
    auto terms = read_wording(reply, {asked, probe_sender, own_name});
    const auto room = room_in(reply.code(), statuses);
    if (room == Room::says_so) drop_footer_mentions(terms);

    if (has(terms, Meaning::client) || has(terms, Meaning::complaint) || has(terms, Meaning::list_name) ||
        has_status("5.7.25"))
        return RefusalCause::our_client;
    if (has(terms, Meaning::passing)) return RefusalCause::not_proof;
    const auto unclear = reply.code() == 552 ? RefusalCause::not_proof : RefusalCause::maybe_sender;
    if (has(terms, Meaning::probe_sender) || room == Room::none) return unclear;

    const bool access_denied = has(terms, Meaning::not_in_directory);
    const bool by_directory = access_denied && has_status("5.4.1");
    const auto denial = by_directory ? Denial::plain : denial_in(terms);
    const bool claimed =
        room == Room::says_so || denial == Denial::plain || (denial == Denial::vague && room == Room::for_any_words);
    if (!claimed) return unclear;
    const bool contradicted = has(terms, Meaning::other_cause) || (access_denied && !by_directory);
    return !contradicted && !is_one_text_for_all(reply) && is_firm(denial, room, terms) ? RefusalCause::mailbox
                                                                                        : RefusalCause::not_proof;
}

} // namespace wcsap
