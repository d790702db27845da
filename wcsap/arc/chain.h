#pragma once

#include "wcsap/arc/result.h"
#include "wcsap/arc/sets.h"
#include "wcsap/core/call.h"

namespace wcsap::arc {

/// Whom the message claims to come from. An empty domain matches nothing.
struct Claim {
    std::string author_domain;
    std::string sender_domain;
};

/// When the header has ended: asks for the keys, and has the body hashed.
void prepare(Call& call, const Sets& chain, dkim::SignedMessage& message);
/// When the body has ended (RFC 8617 5.2).
Validation validate(Call& call, const Sets& chain, const dkim::SignedMessage& message, const Claim& claim);

} // namespace wcsap::arc
