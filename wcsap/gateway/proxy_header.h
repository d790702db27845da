// The PROXY protocol, versions 1 and 2, with which a load balancer names its client. Sections are those of HAProxy's
// proxy-protocol.txt.
#pragma once

#include "wcsap/core/ip_address.h"

namespace wcsap::gateway {

struct ProxyHeader {
    struct Ends {
        Endpoint client;
        /// What the client connected to.
        Endpoint server;
        bool operator==(const Ends&) const = default;
    };

    /// In bytes. What follows is the client's.
    std::size_t size = 0;
    /// Nothing for LOCAL, UNKNOWN, and all but TCP over IP. The connection's own ends count then.
    std::optional<Ends> ends{};

    /// From a connection's first bytes. Nothing while more are needed. Throws BadValue.
    static std::optional<ProxyHeader> parse(std::string_view bytes);
    bool operator==(const ProxyHeader&) const = default;
};

enum class ProxySignature { absent, possible, present };
/// Whether a connection's first bytes are those of a header.
ProxySignature find_proxy_signature(std::string_view bytes);

} // namespace wcsap::gateway
