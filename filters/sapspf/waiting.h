#pragma once

#include "filters/sapspf/check_host.h"

/// SPF between RCPT and the end of the message. A forwarder's mail fails SPF just as a forger's does, and only a
/// signature tells them apart.
namespace wcsap::spf {

/// The fail that was just reported stops no mail at RCPT, and is kept for the message's tests.
void wait_for_message(Call& call);
/// What those tests need of a call at RCPT.
std::vector<Finding> findings_to_carry(const CallRecord& call);

/// The sender's result among them; nothing if SPF did not run.
std::optional<Outcome> carried_outcome(const std::vector<Finding>& carried, const Envelope& envelope);
/// The first fail that waits among them, as it was found, but without a response.
std::optional<Finding> waiting_fail(const std::vector<Finding>& carried);

} // namespace wcsap::spf
