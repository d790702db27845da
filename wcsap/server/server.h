#pragma once

#include "wcsap/config/file.h"
#include "wcsap/config/sections/daemon.h"
#include "wcsap/core/errors.h"
#include "wcsap/net/socket.h"
#include "wcsap/server/workers.h"

namespace wcsap {

/// No interface has the address to listen on. Unlike other faults of a setting, this may pass by itself.
struct AddressNotUp : ConfigError {
    using ConfigError::ConfigError;
};

/// A listening socket, and a thread for each connection.
class Server {
public:
    struct Handlers {
        /// On the connection's own thread. The socket is non-blocking.
        std::function<void(FileDescriptor)> serve;
        std::function<std::size_t()> most_connections;
        /// For a connection over the limit, just before it is closed. It must not block.
        std::function<void(const FileDescriptor&)> turn_away;
        std::function<void(const std::string&)> warn;
        /// Sent to a client for which no thread can be started, where the protocol has such words.
        std::string apology{};
    };

    /// Binds and listens. Throws ConfigError or AddressNotUp, which names `setting`.
    Server(const ListenAddress& address, std::string_view setting);
    Server(const Server&) = delete;
    Server& operator=(const Server&) = delete;
    /// Stops, and waits for every connection to end.
    ~Server();

    void start(Handlers handlers);
    void stop();
    /// Readable once stop() has been called. Connections poll it while they are idle.
    [[nodiscard]] int stop_signal() const { return stop_signal_.get(); }

private:
    Workers::Round serve_next();
    FileDescriptor accept_next();
    bool admit(const FileDescriptor& socket);
    void serve(FileDescriptor socket) const;

    std::mutex listener_mutex_;
    FileDescriptor listener_;
    FileDescriptor stop_signal_;
    /// An epoll set of those two. It wakes the thread that waited least, so those left from a burst run out of time.
    FileDescriptor events_;
    std::string socket_path_;
    Handlers handlers_;
    /// Last, so that the connections end while all else still stands.
    Workers workers_{[this] { return serve_next(); }};
};

} // namespace wcsap
