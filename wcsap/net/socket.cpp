#include "wcsap/net/socket.h"

#include "wcsap/core/handle.h"

#include <algorithm>
#include <cstring>
#include <ifaddrs.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

namespace wcsap {

LinkStatus connection_fault(int error) {
    if (error == ETIMEDOUT) return LinkStatus::timeout;
    // Anything but these is a fault on our side: no route, no IPv6, a local firewall, no free socket.
    return error == ECONNREFUSED || error == EHOSTUNREACH || error == ECONNRESET ? LinkStatus::refused
                                                                                 : LinkStatus::no_route;
}

SocketAddress::SocketAddress(const Endpoint& endpoint, std::uint32_t scope) {
    const auto bytes = endpoint.address.bytes();
    if (endpoint.address.is_v6()) {
        sockaddr_in6 address{.sin6_family = AF_INET6, .sin6_port = htons(endpoint.port), .sin6_scope_id = scope};
        std::memcpy(&address.sin6_addr, bytes.data(), sizeof address.sin6_addr);
        std::memcpy(&storage_, &address, size_ = sizeof address);
    } else {
        sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(endpoint.port)};
        std::memcpy(&address.sin_addr, bytes.data(), sizeof address.sin_addr);
        std::memcpy(&storage_, &address, size_ = sizeof address);
    }
}

std::optional<Endpoint> to_endpoint(const sockaddr* address) {
    if (address != nullptr && address->sa_family == AF_INET) {
        const auto* v4 = reinterpret_cast<const sockaddr_in*>(address);
        return Endpoint{IpAddress::from_bytes({reinterpret_cast<const std::uint8_t*>(&v4->sin_addr), 4}),
                        ntohs(v4->sin_port)};
    }
    if (address != nullptr && address->sa_family == AF_INET6) {
        const auto* v6 = reinterpret_cast<const sockaddr_in6*>(address);
        return Endpoint{IpAddress::from_bytes(v6->sin6_addr.s6_addr), ntohs(v6->sin6_port)};
    }
    return std::nullopt;
}

namespace {
std::optional<Endpoint> end_of(int socket, int (*ask)(int, sockaddr*, socklen_t*)) {
    sockaddr_storage address{};
    socklen_t size = sizeof address;
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    return ask(socket, generic, &size) == 0 ? to_endpoint(generic) : std::nullopt;
}
} // namespace

std::optional<Endpoint> peer_of(int socket) { return end_of(socket, getpeername); }

std::optional<Endpoint> local_end_of(int socket) { return end_of(socket, getsockname); }

FileDescriptor begin_connection(const Endpoint& endpoint, int type, std::uint32_t scope) {
    const SocketAddress address(endpoint, scope);
    FileDescriptor socket(::socket(address.get()->sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (socket && connect(socket.get(), address.get(), address.size()) != 0 && errno != EINPROGRESS) return {};
    return socket;
}

LinkStatus finish_connection(const FileDescriptor& socket) {
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size);
    if (error != 0) return connection_fault(error);
    const int on = 1;
    setsockopt(socket.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    return LinkStatus::ok;
}

Connected connect_tcp(const Endpoint& endpoint, Deadline deadline) {
    auto socket = begin_connection(endpoint, SOCK_STREAM);
    if (!socket) return {connection_fault(errno)};
    if (!wait_until_ready(socket.get(), POLLOUT, deadline)) return {LinkStatus::timeout};
    if (const auto status = finish_connection(socket); status != LinkStatus::ok) return {status};
    return {LinkStatus::ok, std::move(socket)};
}

void acknowledge_at_once(int socket) {
    const int on = 1;
    setsockopt(socket, IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on);
}

int poll_timeout(Deadline deadline) {
    return static_cast<int>(
        std::clamp<Millis>(std::chrono::ceil<Millis>(deadline - SteadyClock::now()), 0ms, 24h).count());
}

bool wait_until_ready(int fd, short events, Deadline deadline) {
    pollfd watched{fd, events, 0};
    while (poll(&watched, 1, poll_timeout(deadline)) <= 0)
        if (SteadyClock::now() >= deadline) return false;
    return true;
}

std::vector<IpAddress> interface_addresses() {
    ifaddrs* first = nullptr;
    if (getifaddrs(&first) != 0) return {};
    const Handle<ifaddrs, freeifaddrs> owner(first);
    std::vector<IpAddress> addresses;
    for (const auto* entry = first; entry != nullptr; entry = entry->ifa_next)
        if (const auto endpoint = to_endpoint(entry->ifa_addr)) addresses.push_back(endpoint->address);
    return addresses;
}

} // namespace wcsap
