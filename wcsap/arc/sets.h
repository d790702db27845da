#pragma once

#include "wcsap/dkim/signed_message.h"

namespace wcsap::arc {

/// The three fields that one server added (RFC 8617 4.2).
struct Set {
    RawField results;
    /// The part of it that has the form of Authentication-Results.
    std::string_view results_text;
    dkim::Signature message_signature;
    dkim::Signature seal;
};

struct Sets {
    /// From the first. Empty for a message without ARC, and after a fault.
    std::vector<Set> sets{};
    /// Why the chain fails whatever the keys are (RFC 8617 5.2, steps 1 to 3).
    std::string fault{};

    /// They point into the message.
    static Sets of(const dkim::SignedMessage& message);
};

} // namespace wcsap::arc
