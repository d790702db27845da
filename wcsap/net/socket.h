#pragma once

#include "wcsap/config/file.h"
#include "wcsap/core/ip_address.h"
#include "wcsap/core/smtp.h"
#include "wcsap/net/system.h"

#include <sys/socket.h>

namespace wcsap {

class SocketAddress {
public:
    /// `scope` is the index of the interface behind which a link-local IPv6 address lies.
    explicit SocketAddress(const Endpoint& endpoint, std::uint32_t scope = 0);
    [[nodiscard]] const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage_); }
    [[nodiscard]] socklen_t size() const { return size_; }

private:
    sockaddr_storage storage_{};
    socklen_t size_ = 0;
};

/// Nothing for families other than IPv4 and IPv6.
std::optional<Endpoint> to_endpoint(const sockaddr* address);
/// The two ends of a TCP connection; nothing for a Unix socket.
std::optional<Endpoint> peer_of(int socket);
std::optional<Endpoint> local_end_of(int socket);

/// A non-blocking socket of type SOCK_DGRAM or SOCK_STREAM whose connection has begun. Empty, with errno set, on
/// failure.
FileDescriptor begin_connection(const Endpoint& endpoint, int type, std::uint32_t scope = 0);

struct Connected {
    LinkStatus status;
    FileDescriptor socket{};
};
/// What errno means after a connection has failed.
LinkStatus connection_fault(int error);
/// How a TCP connection went, once its socket is writable.
LinkStatus finish_connection(const FileDescriptor& socket);
Connected connect_tcp(const Endpoint& endpoint, Deadline deadline);

/// Stops delaying acknowledgements until the next send. A server that writes twice in a row holds the second
/// write back until the first is acknowledged (RFC 896).
void acknowledge_at_once(int socket);

/// The time-out for poll(), rounded up so that a wait never ends early.
int poll_timeout(Deadline deadline);
/// False if the deadline came first.
bool wait_until_ready(int fd, short events, Deadline deadline);

/// The addresses of this machine's interfaces.
std::vector<IpAddress> interface_addresses();

} // namespace wcsap
