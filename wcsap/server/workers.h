#pragma once

#include "wcsap/config/file.h"

#include <condition_variable>
#include <functional>
#include <list>
#include <thread>

namespace wcsap {

/// A thread for each socket in hand. One that is done waits a moment for the next socket, because starting a thread
/// costs as much as a short SMTP session.
class Workers {
public:
    /// `serve` must not throw.
    explicit Workers(std::function<void(FileDescriptor)> serve) : serve_(std::move(serve)) {}
    Workers(const Workers&) = delete;
    Workers& operator=(const Workers&) = delete;
    /// Waits until every socket has been served.
    ~Workers();

    /// Takes the socket, and never waits for another. If no thread can be started, it throws and leaves the socket.
    void hand_over(FileDescriptor& socket);
    [[nodiscard]] std::size_t busy_count();
    void join_ended();

private:
    struct Worker {
        std::thread thread;
        FileDescriptor socket;
        std::condition_variable called;
    };
    using Place = std::list<Worker>::iterator;

    void work(Place self);

    std::function<void(FileDescriptor)> serve_;
    std::mutex mutex_;
    std::condition_variable one_ended_;
    std::list<Worker> busy_;
    /// The last to finish comes first, so that those which a burst left over run out of time.
    std::list<Worker> idle_;
    std::list<Worker> ended_;
    bool closing_ = false;
};

} // namespace wcsap
