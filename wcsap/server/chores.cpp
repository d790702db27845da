#include "wcsap/server/chores.h"

#include "wcsap/net/socket.h"

#include <poll.h>
#include <sys/eventfd.h>

namespace wcsap {

Chores::Chores() : stop_signal_(eventfd(0, EFD_CLOEXEC)) {}

Chores::~Chores() {
    eventfd_write(stop_signal_.get(), 1);
    for (auto& thread : threads_) thread.join();
}

void Chores::repeat(Runtime& runtime, Millis pause, std::function<void()> chore) {
    threads_.emplace_back([this, &runtime, pause, chore = std::move(chore)] {
        do {
            try {
                chore();
            } catch (const std::exception& fault) {
                runtime.warn(fault.what());
            }
        } while (!wait_until_ready(stop_signal_.get(), POLLIN, deadline_in(pause)));
    });
}

} // namespace wcsap
