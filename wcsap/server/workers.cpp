#include "wcsap/server/workers.h"

#include <utility>

namespace wcsap {

Workers::~Workers() {
    std::unique_lock lock(mutex_);
    one_ended_.wait(lock, [&] { return threads_.empty(); });
    lock.unlock();
    if (last_ended_.joinable()) last_ended_.join();
}

void Workers::start() {
    const std::lock_guard lock(mutex_);
    add_thread();
}

void Workers::become_busy() {
    const std::lock_guard lock(mutex_);
    if (idle_count() == 1) add_thread();
    ++busy_count_;
}

void Workers::become_idle() {
    const std::lock_guard lock(mutex_);
    --busy_count_;
}

std::size_t Workers::busy_count() {
    const std::lock_guard lock(mutex_);
    return busy_count_;
}

void Workers::add_thread() {
    std::list<std::thread> fresh(1);
    fresh.front() = std::thread(&Workers::work, this, fresh.begin());
    threads_.splice(threads_.end(), fresh);
}

void Workers::work(Place self) {
    for (;;) {
        const auto round = round_();
        if (round == Round::worked) continue;
        std::unique_lock lock(mutex_);
        if (round == Round::found_nothing && idle_count() == 1) continue;
        auto earlier = std::exchange(last_ended_, std::move(*self));
        threads_.erase(self);
        one_ended_.notify_all();
        lock.unlock();
        if (earlier.joinable()) earlier.join();
        return;
    }
}

} // namespace wcsap
