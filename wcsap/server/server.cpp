#include "wcsap/server/server.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

namespace wcsap {
namespace {

constexpr int socket_type = SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC;
constexpr int on = 1;
constexpr int idle_thread_wait_ms = 2000;

enum Event : std::uint32_t { client_waits, stop_was_called };

bool watch(const FileDescriptor& events, int change, const FileDescriptor& source, Event event) {
    // A client wakes one thread, and the stop wakes all.
    epoll_event wanted{.events = event == client_waits ? EPOLLIN | EPOLLONESHOT : EPOLLIN, .data = {.u32 = event}};
    return epoll_ctl(events.get(), change, source.get(), &wanted) == 0;
}

FileDescriptor bind_to(const Endpoint& endpoint) {
    const SocketAddress address(endpoint);
    FileDescriptor listener(socket(address.get()->sa_family, socket_type, 0));
    if (!listener) return {};
    setsockopt(listener.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    setsockopt(listener.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on); // Accepted sockets inherit it.
    return bind(listener.get(), address.get(), address.size()) == 0 ? std::move(listener) : FileDescriptor();
}

FileDescriptor bind_to(const std::string& path) {
    sockaddr_un address{.sun_family = AF_UNIX};
    errno = ENAMETOOLONG;
    if (path.size() >= sizeof address.sun_path) return {};
    path.copy(static_cast<char*>(address.sun_path), path.size());
    const auto* generic = reinterpret_cast<const sockaddr*>(&address);
    // A socket that a killed daemon left behind refuses connections.
    struct stat status {};
    const FileDescriptor probe(socket(AF_UNIX, socket_type, 0));
    if (lstat(path.c_str(), &status) == 0 && S_ISSOCK(status.st_mode) &&
        connect(probe.get(), generic, sizeof address) != 0 && errno == ECONNREFUSED)
        unlink(path.c_str());
    FileDescriptor listener(socket(AF_UNIX, socket_type, 0));
    // As with Postfix's own sockets, the folder's rights decide who may connect.
    const auto mask = umask(S_IXUSR | S_IXGRP | S_IXOTH);
    const bool bound = listener && bind(listener.get(), generic, sizeof address) == 0;
    umask(mask);
    return bound ? std::move(listener) : FileDescriptor();
}

} // namespace

Server::Server(const ListenAddress& address, std::string_view setting)
    : stop_signal_(eventfd(0, EFD_CLOEXEC)), events_(epoll_create1(EPOLL_CLOEXEC)) {
    const auto* path = std::get_if<std::string>(&address);
    listener_ = std::visit([](const auto& where) { return bind_to(where); }, address);
    if (!listener_ || listen(listener_.get(), SOMAXCONN) != 0 ||
        !watch(events_, EPOLL_CTL_ADD, listener_, client_waits) ||
        !watch(events_, EPOLL_CTL_ADD, stop_signal_, stop_was_called)) {
        const int error = errno;
        const auto fault = format("{}: cannot listen on {}: {}", setting,
                                  path != nullptr ? *path : std::get<Endpoint>(address).text(), error_text(error));
        if (error == EADDRNOTAVAIL) throw AddressNotUp(fault + "; no interface has that address, or not yet");
        throw ConfigError(error == EROFS ? fault + "; under systemd, add its folder to ReadWritePaths" : fault);
    }
    if (path != nullptr) socket_path_ = *path;
}

Server::~Server() { stop(); }

void Server::start(Handlers handlers) {
    handlers_ = std::move(handlers);
    workers_.start();
}

void Server::stop() {
    eventfd_write(stop_signal_.get(), 1);
    // At once, so that a successor can listen while we finish.
    const std::lock_guard lock(listener_mutex_);
    if (listener_ && !socket_path_.empty()) unlink(socket_path_.c_str());
    listener_ = {};
}

Workers::Round Server::serve_next() {
    epoll_event event{};
    if (epoll_wait(events_.get(), &event, 1, idle_thread_wait_ms) != 1) return Workers::Round::found_nothing;
    if (event.data.u32 == stop_was_called) return Workers::Round::last;
    if (auto socket = accept_next()) {
        serve(std::move(socket));
        workers_.become_idle();
    }
    return Workers::Round::worked;
}

FileDescriptor Server::accept_next() {
    const std::lock_guard lock(listener_mutex_);
    if (!listener_) return {};
    FileDescriptor socket(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!socket && (errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == ENOBUFS)) {
        handlers_.warn("cannot accept a connection: " + error_text(errno));
        std::this_thread::sleep_for(50ms);
    }
    if (socket && !admit(socket)) socket = {};
    watch(events_, EPOLL_CTL_MOD, listener_, client_waits);
    return socket;
}

bool Server::admit(const FileDescriptor& socket) try {
    if (workers_.busy_count() >= handlers_.most_connections()) {
        handlers_.turn_away(socket);
        return false;
    }
    workers_.become_busy();
    return true;
} catch (const std::exception& fault) {
    send(socket.get(), handlers_.apology.data(), handlers_.apology.size(), MSG_NOSIGNAL);
    handlers_.warn(format("cannot start a thread: {}", fault.what()));
    return false;
}

void Server::serve(FileDescriptor socket) const try {
    handlers_.serve(std::move(socket));
} catch (const std::exception& fault) {
    handlers_.warn(format("a connection ended in an error: {}", fault.what()));
}

} // namespace wcsap
