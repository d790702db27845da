#include "wcsap/net/host_connection.h"

#include "wcsap/net/host_lookup.h"

namespace wcsap {

Connected connect_host(const HostPort& server, const DnsSettings& dns, Millis patience) {
    Connected connected{LinkStatus::no_route};
    for (const auto& address : look_up_host(server.host, dns, patience))
        if (!connected.socket) connected = connect_tcp({address, server.port}, deadline_in(patience));
    return connected;
}

} // namespace wcsap
