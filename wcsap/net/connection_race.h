#pragma once

#include "wcsap/net/socket.h"

namespace wcsap {

struct RaceResult {
    /// If there is a socket, it is the last one's.
    std::vector<Dialer::Attempt> attempts;
    FileDescriptor socket{};
};

/// Connects to a server that speaks first, such as a mail server. While the connection or the greeting is slow to
/// come, one rival after another joins in (RFC 8305 5), and the first to speak wins. Nothing is read or sent.
RaceResult race_connections(const Endpoint& first, Millis patience, Dialer::Rivals rivals);

} // namespace wcsap
