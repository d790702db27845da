#pragma once

#include "wcsap/core/call.h"
#include "wcsap/dkim/signed_message.h"

namespace wcsap::dkim {

void ask_for_key(Call& call, const Signature& signature);
/// When the header has ended: asks for the key, and has the body hashed.
void prepare(Call& call, SignedMessage& message, const Signature& signature);
/// Checks a signature of the header and the body (RFC 6376 6.1), once the message has ended.
Outcome verify(Call& call, const SignedMessage& message, const Signature& signature);
/// Checks only that the signature's key signed this digest.
Outcome verify_digest(Call& call, const Signature& signature, const Digest& digest);

} // namespace wcsap::dkim
