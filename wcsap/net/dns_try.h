#pragma once

#include "wcsap/net/dns_message.h"
#include "wcsap/net/dns_servers.h"
#include "wcsap/net/socket.h"

#include <poll.h>

namespace wcsap {

/// One sending of a question to one server, and the wait for its reply. It never blocks. Each has its own socket,
/// hence a random port, and a random id (RFC 5452).
class DnsTry {
public:
    struct Way {
        DnsServers::Member* server;
        bool with_edns;
        bool over_tcp;
    };

    DnsTry(const DnsQuestion& question, Way way, Micros now);

    [[nodiscard]] const Way& way() const { return way_; }
    [[nodiscard]] Micros sent() const { return sent_; }
    /// The question could not be sent, or the connection was refused or lost.
    [[nodiscard]] bool is_broken() const { return !socket_; }
    [[nodiscard]] pollfd watched() const;
    /// For when the socket is ready. Nothing while the reply is yet to come, or if the try is broken.
    std::optional<DnsReply> advance(const DnsQuestion& question);

private:
    std::optional<DnsReply> advance_udp(const DnsQuestion& question);
    std::optional<DnsReply> advance_tcp(const DnsQuestion& question);
    void break_unless_waiting();

    Way way_;
    Micros sent_;
    std::uint16_t id_;
    FileDescriptor socket_;
    std::string unsent_;
    std::string received_;
};

} // namespace wcsap
