#pragma once

#include "wcsap/config/sections/general.h"
#include "wcsap/net/dns_message.h"
#include "wcsap/net/socket.h"

#include <poll.h>

namespace wcsap {

/// One question on its way: its tries, servers, TCP fall-back and aliases. It never blocks. Each try has
/// its own socket, hence a random port, and a random id (RFC 5452).
class DnsQuery {
public:
    /// `now`, here and below, is any steady count of time.
    DnsQuery(DnsQuestion question, const DnsSettings& settings, Micros now);

    [[nodiscard]] pollfd watched() const;
    [[nodiscard]] Micros try_ends() const { return try_ends_; }
    void on_ready(Micros now);
    void on_timeout(Micros now);

    /// Set when the query is over.
    [[nodiscard]] const std::optional<DnsAnswer>& answer() const { return answer_; }
    [[nodiscard]] Seconds ttl() const { return ttl_; }
    [[nodiscard]] Micros began() const { return began_; }

private:
    enum class Transport { udp, tcp };

    void send(Transport transport, Micros now);
    void next_try(DnsStatus why, Micros now);
    void continue_tcp(Micros now);
    void take(const DnsReply& reply, Micros now);
    void finish(DnsAnswer answer, Micros now);

    DnsQuestion question_;
    const DnsSettings& settings_;
    Micros began_;
    Micros try_ends_{};
    std::size_t tries_ = 0;
    int aliases_ = 0;
    bool with_edns_ = true;
    std::uint16_t id_ = 0;
    Transport transport_ = Transport::udp;
    FileDescriptor socket_;
    std::string unsent_;
    std::string received_;
    std::optional<DnsAnswer> answer_;
    Seconds ttl_ = Seconds::max();
};

} // namespace wcsap
