#pragma once

#include <span>
#include <string_view>

namespace wcsap {

/// What a word or phrase in a refusal tells.
enum class Meaning {
    unknown, ///< Not among the phrases.
    filler,  ///< Tells nothing, and may stand inside a statement: "the", "is", "specified".
    neutral, ///< Tells nothing, and ends a statement: "rejected", "please".
    // The parts of a statement about a mailbox.
    mailbox,  ///< "user", "recipient".
    account,  ///< A mailbox too, by a word that cannot mean our probe or its host.
    asked,    ///< The address that was asked about.
    no_such,  ///< Denies the mailbox that follows it.
    gone,     ///< Denies a mailbox on either side of it: "unknown".
    closed,   ///< The same, unless the words after it say for what: "suspended", "disabled".
    unusable, ///< The same, in words that servers also use for other refusals: "unavailable", "invalid".
    barred,   ///< "blocked": closed if said of an account, or with disuse as the cause. Otherwise a complaint.
    disuse,   ///< "inactivity".
    // Whole statements.
    no_mailbox,       ///< "no longer works here".
    not_in_directory, ///< Proof under status 5.4.1, which is Microsoft 365's use. Postfix says it of any access rule.
    // What contradicts such a statement.
    client,       ///< Names the calling host, with or without a complaint.
    complaint,    ///< About the calling host.
    list_name,    ///< A complaint even inside a host name or URL.
    passing,      ///< It may be otherwise tomorrow.
    probe_sender, ///< The MAIL FROM of our probe.
    other_cause,  ///< Policy, routing, the protocol.
};

struct PhraseList {
    Meaning meaning;
    /// Apart by commas. Case, accents and punctuation do not matter. A final `*` stands for any ending.
    std::string_view phrases;
};

/// Where phrases overlap in a reply, the one that begins first wins, and then the longest.
std::span<const PhraseList> refusal_phrases();

} // namespace wcsap
