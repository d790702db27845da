#pragma once

#include "wcsap/net/stream.h"

namespace wcsap {

SmtpReply read_smtp_reply(Stream& stream, Deadline deadline);

/// Dials over TCP.
class TcpDialer final : public Dialer {
public:
    Dialed dial(const Endpoint& endpoint, Millis patience) override;
    bool is_own_address(const IpAddress& address) override;
    std::string host_name() override;
};

} // namespace wcsap
