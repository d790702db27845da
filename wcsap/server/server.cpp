#include "wcsap/server/server.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

namespace wcsap {
namespace {

constexpr int socket_type = SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC;
constexpr int on = 1;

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

Server::Server(const ListenAddress& address, std::string_view setting) : stop_signal_(eventfd(0, EFD_CLOEXEC)) {
    const auto* path = std::get_if<std::string>(&address);
    listener_ = std::visit([](const auto& where) { return bind_to(where); }, address);
    if (!listener_ || listen(listener_.get(), SOMAXCONN) != 0) {
        const int error = errno;
        const auto fault = format("{}: cannot listen on {}: {}", setting,
                                  path != nullptr ? *path : std::get<Endpoint>(address).text(), error_text(error));
        if (error == EADDRNOTAVAIL) throw AddressNotUp(fault + "; no interface has that address, or not yet");
        throw ConfigError(error == EROFS ? fault + "; under systemd, add its folder to ReadWritePaths" : fault);
    }
    if (path != nullptr) socket_path_ = *path;
}

Server::~Server() {
    stop();
    if (acceptor_.joinable()) acceptor_.join();
}

void Server::start(Handlers handlers) {
    handlers_ = std::move(handlers);
    acceptor_ = std::thread([this] { accept_connections(); });
}

void Server::stop() { eventfd_write(stop_signal_.get(), 1); }

void Server::accept_connections() {
    for (;;) {
        std::array<pollfd, 2> watched{{{listener_.get(), POLLIN, 0}, {stop_signal_.get(), POLLIN, 0}}};
        poll(watched.data(), watched.size(), 1000);
        if (watched[1].revents != 0) break;
        FileDescriptor socket(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
        if (socket) {
            admit(std::move(socket));
        } else if (errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == ENOBUFS) {
            handlers_.warn("cannot accept a connection: " + error_text(errno));
            std::this_thread::sleep_for(50ms);
        }
        workers_.join_ended();
    }
    // At once, so that a successor can listen while we finish.
    if (!socket_path_.empty()) unlink(socket_path_.c_str());
    listener_ = {};
}

void Server::admit(FileDescriptor socket) try {
    if (workers_.busy_count() >= handlers_.most_connections()) return handlers_.turn_away(socket);
    workers_.hand_over(socket);
} catch (const std::exception& fault) {
    send(socket.get(), handlers_.apology.data(), handlers_.apology.size(), MSG_NOSIGNAL);
    handlers_.warn(format("cannot start a thread: {}", fault.what()));
}

void Server::serve(FileDescriptor socket) const try {
    handlers_.serve(std::move(socket));
} catch (const std::exception& fault) {
    handlers_.warn(format("a connection ended in an error: {}", fault.what()));
}

} // namespace wcsap
