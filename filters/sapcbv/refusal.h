#pragma once

#include "wcsap/core/mailbox.h"
#include "wcsap/core/smtp.h"

namespace wcsap {

/// What a server's refusal of RCPT is about.
enum class RefusalCause {
    mailbox,      ///< It does not exist, or is closed: the only proof against a sender.
    our_client,   ///< Our address, name or reputation.
    not_proof,    ///< Temporary, a full mailbox, or a denial that its own words put in doubt.
    maybe_sender, ///< Our probe's sender, or anything unclear: another sender may get an answer.
};

/// `own_name` is the one that we greeted with.
RefusalCause classify_refusal(const SmtpReply& reply, const Mailbox& asked, const Mailbox& probe_sender,
                              std::string_view own_name);

} // namespace wcsap
