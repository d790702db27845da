#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <thread>

namespace wcsap {

/// The threads of a server: one for each connection, and at least one more that waits for the next. The thread which
/// accepts a connection also serves it, because starting or waking another is a large part of a short session's cost.
class Workers {
public:
    enum class Round { worked, found_nothing, last };

    /// Each thread calls `round` over and over. It waits for a connection and serves it, and must not throw.
    explicit Workers(std::function<Round()> round) : round_(std::move(round)) {}
    Workers(const Workers&) = delete;
    Workers& operator=(const Workers&) = delete;
    /// Waits until every thread has had its last round.
    ~Workers();

    void start();
    /// Counts the calling thread as busy. Throws if none can be started to wait in its place.
    void become_busy();
    void become_idle();
    [[nodiscard]] std::size_t busy_count();

private:
    using Place = std::list<std::thread>::iterator;

    void add_thread();
    void work(Place self);
    [[nodiscard]] std::size_t idle_count() const { return threads_.size() - busy_count_; }

    std::function<Round()> round_;
    std::mutex mutex_;
    std::condition_variable one_ended_;
    std::list<std::thread> threads_;
    std::size_t busy_count_ = 0;
    /// Each thread that ends joins the one that ended before it.
    std::thread last_ended_;
};

} // namespace wcsap
