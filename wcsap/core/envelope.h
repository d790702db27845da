#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/mailbox.h"
#include "wcsap/core/request.h"

namespace wcsap {

/// A request, parsed. Names are canonical.
struct Envelope {
    IpAddress client;
    std::string helo;
    Mailbox sender;
    /// Why FROM is malformed; empty if it is not.
    std::string sender_fault;
    std::optional<Mailbox> recipient;
    std::optional<std::string> local_name;
    std::optional<IpAddress> local_address;
    std::optional<std::string> client_name;
    bool listed_by_caller = false;
    bool may_relay = false;
    /// The message will be tested as well.
    bool message_follows = false;
    int debug_level = 0;
    Request request;

    /// Throws UsageError for the caller's faults. What the SMTP client got wrong is kept, to be judged.
    static Envelope parse(const Request& request);
};

} // namespace wcsap
