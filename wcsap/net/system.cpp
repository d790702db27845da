#include "wcsap/net/system.h"

#include <sys/random.h>
#include <system_error>
#include <thread>

namespace wcsap {

WallTime wall_time() { return std::chrono::floor<Millis>(std::chrono::system_clock::now()); }

void SystemClock::sleep(Millis duration) { std::this_thread::sleep_for(duration); }

std::uint64_t random_number() {
    std::uint64_t number = 0;
    while (getrandom(&number, sizeof number, 0) != sizeof number)
        if (errno != EINTR) throw std::system_error(errno, std::generic_category(), "getrandom");
    return number;
}

} // namespace wcsap
