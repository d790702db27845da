#include "wcsap/server/workers.h"

#include "wcsap/core/time.h"

namespace wcsap {
namespace {
constexpr Millis idle_worker_wait = 2s;
}

Workers::~Workers() {
    {
        std::unique_lock lock(mutex_);
        closing_ = true;
        for (auto& worker : idle_) worker.called.notify_one();
        one_ended_.wait(lock, [&] { return busy_.empty() && idle_.empty(); });
    }
    join_ended();
}

void Workers::hand_over(FileDescriptor& socket) {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) {
        std::list<Worker> fresh(1);
        fresh.front().thread = std::thread(&Workers::work, this, fresh.begin());
        idle_.splice(idle_.begin(), fresh);
    }
    busy_.splice(busy_.begin(), idle_, idle_.begin());
    busy_.front().socket = std::move(socket);
    busy_.front().called.notify_one();
}

std::size_t Workers::busy_count() {
    const std::lock_guard lock(mutex_);
    return busy_.size();
}

void Workers::join_ended() {
    std::unique_lock lock(mutex_);
    auto ended = std::exchange(ended_, {});
    lock.unlock();
    for (auto& worker : ended) worker.thread.join();
}

void Workers::work(Place self) {
    std::unique_lock lock(mutex_);
    while (self->socket) {
        auto socket = std::move(self->socket);
        lock.unlock();
        serve_(std::move(socket));
        lock.lock();
        idle_.splice(idle_.begin(), busy_, self);
        self->called.wait_for(lock, idle_worker_wait, [&] { return closing_ || self->socket; });
    }
    ended_.splice(ended_.end(), idle_, self);
    one_ended_.notify_all();
}

} // namespace wcsap
