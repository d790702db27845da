#pragma once

#include "filters/sapcbv/phrases.h"
#include "wcsap/core/mailbox.h"
#include "wcsap/core/smtp.h"

namespace wcsap {

/// Who took part in a probe.
struct Parties {
    const Mailbox& asked;
    const Mailbox& probe_sender;
    /// The name that we greeted with.
    std::string_view own_name;
};

/// One phrase of a reply, or one word that is in none.
struct Term {
    Meaning meaning = Meaning::unknown;
    /// As plain words; empty for an address, a host name or a URL.
    std::string text{};
    std::size_t line = 0;
    /// No punctuation or line break stands before it.
    bool runs_on = false;
};

/// What a reply says, term by term. Codes and ids are left out, and the words inside addresses, host names and URLs
/// count for nothing. No term is left as `barred` or `account`.
std::vector<Term> read_wording(const SmtpReply& reply, const Parties& parties);

} // namespace wcsap
